package render

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"

	"beamtop/internal/study"
)

// schema is the version of the JSON layout.
const schema = 1

// number is written in full, or as null or an empty field if it is not finite.
type number float64

func (n number) String() string {
	if !finite(float64(n)) {
		return ""
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}

func (n number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return []byte(n.String()), nil
}

func writeCSV(w io.Writer, r *study.Result) error {
	rows := [][]string{{"study", "panel", "series", "x_name", "x", "name", "value", "low", "high", "samples"}}
	for _, p := range r.Panels {
		for _, s := range p.Series {
			add := func(xName, x, name string, e study.Estimate) {
				rows = append(rows, []string{r.Study, p.Title, s.Name, xName, x, name,
					number(e.Value).String(), number(e.Low).String(), number(e.High).String(), strconv.Itoa(e.Samples)})
			}
			for _, point := range s.Points {
				add(p.XLabel, number(point.X).String(), p.YLabel, point.Estimate)
			}
			for _, figure := range s.Figures {
				add("", "", figure.Name, figure.Estimate)
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

type object = map[string]any

func writeJSON(w io.Writer, r *study.Result) error {
	estimate := func(key string, place any, e study.Estimate) object {
		return object{key: place, "value": number(e.Value), "low": number(e.Low), "high": number(e.High), "samples": e.Samples}
	}
	series := func(s study.Series) object {
		return object{
			"name":    s.Name,
			"points":  each(s.Points, func(p study.Point) object { return estimate("x", number(p.X), p.Estimate) }),
			"figures": each(s.Figures, func(f study.Figure) object { return estimate("name", f.Name, f.Estimate) }),
		}
	}
	return json.NewEncoder(w).Encode(object{
		"schema": schema, "study": r.Study, "title": r.Title, "trials": r.Trials, "seed": r.Seed, "notes": append([]string{}, r.Notes...),
		"panels": each(r.Panels, func(p study.Panel) object {
			return object{"title": p.Title, "x_name": p.XLabel, "y_name": p.YLabel, "series": each(p.Series, series)}
		}),
	})
}

func each[T, U any](list []T, convert func(T) U) []U {
	converted := make([]U, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
