package named

import (
	"cmp"
	"slices"
	"strings"

	"beamtop/internal/text"
	"beamtop/source"
	"beamtop/source/internal/natural"
)

const (
	// An array with fewer values than smallTable is a table of settings, if the file holds anything larger.
	smallTable = 64
	// An array is passed over beside one that is dwarfed times its size, and is in doubt beside one that is rivalled times its size.
	dwarfed, rivalled = 8, 2
)

// pick returns the samples that a request names or else the likeliest ones, and the reason. Several are read in turn.
func (f *File) pick(variables []Variable, r request) (picked []candidate, reason string, err error) {
	if r.variable == "" {
		return f.guess(variables, r.unpaired)
	}
	const asked = "--variable names it"
	found := find(variables, r.variable)
	if len(found) == 0 && strings.Contains(r.variable, ",") {
		picked, err = pickListed(variables, r)
		return picked, asked, err
	}
	switch {
	case len(found) == 0:
		return nil, "", notFound(variables, r.variable)
	case len(found) == 1 && found[0].Kind != "":
		return nil, "", source.Mismatch("the variable %s is %s; save the samples as a plain array of numbers", found[0].Name, found[0].Kind)
	case len(found) == 1:
		return singles(found), asked, nil
	}
	return f.guess(found, r.unpaired)
}

// find returns the variable with a name, or else those within it, or else those whose names end with it.
func find(variables []Variable, name string) []Variable {
	name = strings.Trim(name, "/ ")
	within := func(v Variable) bool {
		rest, ok := strings.CutPrefix(v.Name, name)
		return ok && rest != "" && strings.ContainsAny(rest[:1], "./{(")
	}
	for _, matches := range []func(Variable) bool{
		func(v Variable) bool { return v.Name == name },
		within,
		func(v Variable) bool {
			return strings.HasSuffix(v.Name, "/"+name) || strings.HasSuffix(v.Name, "."+name) || v.Name+".npy" == name
		},
	} {
		if found := slices.DeleteFunc(slices.Clone(variables), func(v Variable) bool { return !matches(v) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func notFound(variables []Variable, name string) error {
	var likely, tables []candidate
	for _, c := range largestFirst(candidates(variables, false)) {
		if c.isTable() {
			tables = append(tables, c)
		} else {
			likely = append(likely, c)
		}
	}
	if arrays := slices.Concat(likely, tables); len(arrays) > 0 {
		return source.Mismatch("the file has no variable %q; give --variable one of %s", name, describe(arrays))
	}
	return source.Mismatch("the file has no variable %q; it holds %s", name, describe(singles(variables)))
}

func largestFirst(all []candidate) []candidate {
	return slices.SortedStableFunc(slices.Values(all), func(a, b candidate) int { return cmp.Compare(b.count(), a.count()) })
}

// pickListed combines several names. Two real arrays are I and Q, unless they are numbered. Any others are channels.
func pickListed(variables []Variable, r request) ([]candidate, error) {
	var listed []Variable
	var labels []string
	for name := range strings.SplitSeq(r.variable, ",") {
		found := find(variables, name)
		switch {
		case len(found) == 0:
			return nil, notFound(variables, strings.TrimSpace(name))
		case len(found) > 1 || found[0].Kind != "":
			return nil, source.Mismatch("%q is not one array of numbers, but %s; correct --variable", name, describe(singles(found)))
		case slices.Contains(labels, found[0].Name):
			return nil, source.Mismatch("--variable names %s twice; name it once", found[0].Name)
		}
		listed, labels = append(listed, found[0]), append(labels, found[0].Name)
	}
	all := singles(listed)
	switch pairs := PairsByName(labels); {
	case r.unpaired || listed[0].Format.Complex:
	case len(listed) == 2 && natural.Series(labels[0]) != natural.Series(labels[1]):
		if !alike(listed[0], listed[1]) {
			return nil, source.Mismatch("%s cannot be an I and its Q, which are real and of one shape; correct --variable", describe(all))
		}
		return []candidate{combine(listed[0], listed[1])}, nil
	case 2*len(pairs) == len(listed) && !slices.ContainsFunc(pairs, func(p [2]int) bool { return !alike(listed[p[0]], listed[p[1]]) }):
		all = nil
		for _, pair := range pairs {
			all = append(all, combine(listed[pair[0]], listed[pair[1]]))
		}
	}
	return []candidate{stack(all)}, nil
}

// guess finds the samples by size, type and name, and refuses where those leave a doubt.
func (f *File) guess(variables []Variable, unpaired bool) (picked []candidate, reason string, err error) {
	all := candidates(variables, unpaired)
	if len(all) == 0 {
		return nil, "", source.Mismatch("the file holds no array of samples, only %s; save them as a plain array of numbers", describe(singles(variables)))
	}
	picked, reason = slices.Clone(all), "it is the only array of numbers"
	prefer := func(why string, good func(candidate) bool) {
		if kept := slices.DeleteFunc(slices.Clone(picked), func(c candidate) bool { return !good(c) }); len(kept) > 0 && len(kept) < len(picked) {
			picked, reason = kept, why
		}
	}
	prefer("the other arrays are small", func(c candidate) bool { return c.count() >= smallTable })
	prefer("the other arrays are small, or are named like positions, steering vectors or times", func(c candidate) bool { return !c.isTable() })
	plausible := largestFirst(picked)
	largest := plausible[0]
	if largest.isComplex() || largest.isInteger() {
		prefer("the other arrays are far smaller", func(c candidate) bool { return dwarfed*c.count() > largest.count() })
	}
	prefer("no other large array has two axes", candidate.isMatrix)
	prefer("no other large array is complex", candidate.isComplex)
	most := largestFirst(picked)[0].count()
	prefer("the other arrays of its kind are far smaller", func(c candidate) bool { return dwarfed*c.count() > most })

	first := picked[0]
	differs := func(c candidate) bool {
		return !slices.Equal(c.Shape, first.Shape) || c.ColumnMajor != first.ColumnMajor || c.form != first.form || c.form == asChannels || !c.isMatrix() ||
			natural.Series(c.parts[0].Name) != natural.Series(first.parts[0].Name) && (!f.JoinsAny || !c.isComplex() || strings.ContainsAny(c.Name, ".,"))
	}
	switch hidden := slices.IndexFunc(variables, func(v Variable) bool { return v.Opaque }); {
	case len(picked) > 1 && slices.ContainsFunc(picked, differs):
		return nil, "", chooseAmong(picked)
	case largest.count() >= rivalled*first.count()*float64(len(picked)) && (largest.isInteger() || largest.isComplex() || largest.count() >= dwarfed*first.count()):
		return nil, "", chooseAmong(plausible)
	case first.isTable() && len(all) > len(picked) && largestFirst(all)[0].count() > first.count():
		return nil, "", chooseAmong(largestFirst(all))
	case hidden >= 0 && (first.isTable() || first.count() < smallTable):
		return nil, "", source.Mismatch("%v does not look like samples, and %v cannot be read; save the samples as a plain array of numbers, "+
			"or give --variable", first, singles(variables)[hidden])
	case len(picked) > 1:
		reason = "they have one shape, so they are read in turn"
	}
	return picked, reason, nil
}

func chooseAmong(all []candidate) error {
	return source.Mismatch("the file holds %s: %s; choose one with --variable", text.Count(len(all), "array"), describe(all))
}
