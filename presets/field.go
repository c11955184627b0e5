package presets

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/text"
	"beamtop/radar"
	"beamtop/source"
)

// field is how a key's text reaches its place in Settings.
type field struct {
	accepts string
	choices []string
	set     func(s *Settings, value string) error
	// step returns the value some steps from one, and entries edits a list of records. Either may be nil.
	step    func(value string, steps int) string
	entries entries
}

// parsed returns the field that stores what parse makes of a value.
func parsed[T any](place func(*Settings) *T, accepts string, parse func(string) (T, error)) field {
	return field{accepts: accepts, set: func(s *Settings, value string) (err error) {
		*place(s), err = parse(value)
		return err
	}}
}

func (f field) stepping(step func(value string, steps int) string) field {
	f.step = step
	return f
}

func number(place func(*Settings) *float64, within span) field {
	return parsed(place, within.String(), within.parse).stepping(within.stepText)
}

// powerInDB is a level that is kept as a linear power, so that 0 can mean none.
func powerInDB(place func(*Settings) *float64) field {
	return parsed(place, levels.String(), func(value string) (float64, error) {
		db, err := levels.parse(value)
		return radar.FromDB(db), err
	}).stepping(levels.stepText)
}

func integer(place func(*Settings) *int, low, high int) field {
	within := span{plain, float64(low), float64(high), 1}
	return parsed(place, within.String(), func(value string) (int, error) {
		x, err := within.parse(value)
		if err == nil && x != math.Trunc(x) {
			err = fmt.Errorf("%.40s is not a whole number; give %v", value, within)
		}
		return int(x), err
	}).stepping(within.stepCount)
}

func seed() field {
	const accepts = "a whole number from 0"
	return parsed(func(s *Settings) *uint64 { return &s.Scene.Seed }, accepts, func(value string) (uint64, error) {
		n, err := strconv.ParseUint(value, 10, 64)
		if err != nil {
			return 0, fmt.Errorf("%.40q is not %s", value, accepts)
		}
		return n, nil
	}).stepping(span{plain, 0, 1e9 - 1, 1}.stepText)
}

func datatype() field {
	f := choice(func(s *Settings) *string { return &s.Input.Datatype }, source.Datatypes()...)
	f.accepts = "a SigMF datatype, such as cf32_le, ci16_le or cu8"
	return f
}

func length(place func(*Settings) *Length) field {
	return parsed(place, "a length in m, cm, mm or lambda", func(value string) (Length, error) {
		l, err := parseLength(value)
		if err == nil && l.Size < 1e-9 {
			err = errors.New("the length must be more than zero")
		}
		return l, err
	}).stepping(stepLength)
}

func boolean(place func(*Settings) *bool) field {
	f := parsed(place, "true or false", func(value string) (bool, error) {
		switch strings.ToLower(value) {
		case "true", "yes", "on", "1":
			return true, nil
		case "false", "no", "off", "0":
			return false, nil
		}
		return false, fmt.Errorf("%.40q is not true or false", value)
	})
	f.choices = []string{"false", "true"}
	return f.stepping(stepWord(f.choices))
}

func choice[T ~string](place func(*Settings) *T, options ...T) field {
	words := make([]string, len(options))
	for i, option := range options {
		words[i] = string(option)
	}
	f := parsed(place, strings.Join(words, ", "), func(value string) (T, error) {
		word, err := oneOf(value, words)
		return T(word), err
	})
	f.choices = words
	return f.stepping(stepWord(words))
}

// oneOf returns the word that value spells, in any letter case and with _ for -.
func oneOf(value string, words []string) (string, error) {
	same := func(word string) bool {
		return strings.EqualFold(strings.ReplaceAll(word, "_", "-"), strings.ReplaceAll(strings.TrimSpace(value), "_", "-"))
	}
	if i := slices.IndexFunc(words, same); i >= 0 {
		return words[i], nil
	}
	return "", fmt.Errorf("%.40q is not known (the nearest is %s); choose from %s",
		value, text.Nearest(value, words), strings.Join(words, ", "))
}
