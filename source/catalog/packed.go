package catalog

import (
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"beamtop/source"
	"beamtop/source/internal/cube"
	"beamtop/source/internal/spool"
	"beamtop/source/sigmf"
)

// request is all that the array of any format depends on.
type request struct {
	variable, datatype, axes string
	channels                 int
	pairing                  source.Pairing
	layout                   source.Layout
}

func requestOf(o *source.Options) request {
	var axes []string
	for _, axis := range o.Axes {
		axes = append(axes, string(axis))
	}
	return request{o.Variable, o.Datatype, strings.Join(axes, " "), o.ChannelCount, o.Pairing, o.Range.Layout}
}

func (r request) options() *source.Options {
	o := &source.Options{Variable: r.variable, Datatype: r.datatype, ChannelCount: r.channels, Pairing: r.pairing, Range: source.RangeOptions{Layout: r.layout}}
	for axis := range strings.FieldsSeq(r.axes) {
		o.Axes = append(o.Axes, source.Axis(axis))
	}
	return o
}

// inner is a file within another. It is unpacked once, when it is first needed.
type inner struct {
	name   string
	packed func() (spool.Packed, error)
	depth  int

	mu     sync.Mutex
	spool  spool.Spool
	opened *cube.Source
}

func (in *inner) open(ctx context.Context) (*cube.Source, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.opened != nil {
		return in.opened, nil
	}
	_ = in.spool.Close() // it holds what an earlier try left
	in.spool = spool.Spool{}
	packed, err := in.packed()
	if err != nil {
		return nil, err
	}
	file, err := in.spool.File()
	if err == nil {
		_, err = in.spool.Unpack(ctx, packed)
	}
	if err == nil {
		in.opened, err = openArrays(file, in.depth)
	}
	return in.opened, err
}

func (in *inner) Close() (err error) {
	if in.opened != nil {
		err = in.opened.Close()
	}
	return errors.Join(err, in.spool.Close())
}

func (in *inner) array(ctx context.Context, r request) (cube.Array, error) {
	opened, err := in.open(ctx)
	if err != nil {
		return cube.Array{}, err
	}
	return opened.Build(ctx, r.options())
}

// describe lists the file, and says what it was packed with.
func (in *inner) describe(ctx context.Context, o *source.Options, l *source.Listing) error {
	opened, err := in.open(ctx)
	if err != nil {
		return err
	}
	packing := l.Format
	err = opened.Describe(ctx, o, l)
	l.Format += ", under " + packing
	return err
}

func openCompressed(c content) (source.Source, error) {
	codec := spool.CodecOf(c.lead)
	in := &inner{packed: func() (spool.Packed, error) { return codec.Packed(c.bytes) }, depth: c.depth + 1}
	s := cube.Chosen(c.file, requestOf, in.array)
	s.Format, s.Contents = codec.Name, in.describe
	s.Own(in)
	return s, nil
}

func hasEnding(ending string) func(spool.Member) bool {
	return func(m spool.Member) bool { return strings.EqualFold(path.Ext(m.Name), ending) }
}

// packsSigMF reports a compressed tar file, or a zip archive with a recording in it.
func packsSigMF(c content) bool {
	if codec := spool.CodecOf(c.lead); codec != nil {
		packed, err := codec.Packed(c.bytes)
		return err == nil && isTar(packed.Lead(leadBytes))
	}
	if !spool.IsZip(c.lead) {
		return false
	}
	members, _ := spool.Members(c.bytes) // the row for zip reports a fault
	return slices.ContainsFunc(members, hasEnding(sigmf.MetaEnding))
}

// archive is a zip file of sample files.
type archive struct {
	members []*inner
	sizes   []int64
	stored  int64
}

// paperwork matches what is packed along with samples.
var paperwork = regexp.MustCompile(`(?i)(^|/)(readme|licen[sc]e|notes?)(\.\w+)?$|\.(md|pdf|png|jpe?g|py|m|cfg|ini|log|toml|ya?ml|xml|html)$`)

func openZip(c content) (source.Source, error) {
	members, err := spool.Members(c.bytes)
	if err != nil {
		return nil, err
	}
	a := &archive{stored: c.bytes.Size()}
	s := cube.Chosen(c.file, requestOf, a.array)
	s.Format, s.Contents = "zip", a.describe
	for _, m := range members {
		if m.Name == "[Content_Types].xml" || m.Name == "mimetype" {
			return nil, errors.New(sheetRefusal)
		}
		in := &inner{name: m.Name, packed: m.Packed, depth: c.depth + 1}
		a.members, a.sizes = append(a.members, in), append(a.sizes, m.Size)
		s.Own(in)
	}
	if len(members) == 0 {
		return nil, errors.New("the zip archive is empty")
	}
	return s, nil
}

// channelName matches a file that is named as one channel of several, and not as one take.
var channelName = regexp.MustCompile(`(?i)(^|[^a-z])(ch|chan|channel|rx|ant|antenna|mic|el|element)[-_ ]?\d`)

// choose returns the members that a variable names, and the rest of the variable. With none named it is the only
// file of samples, or those that are named as channels. Several are channels.
func (a *archive) choose(variable string) (chosen []*inner, rest string, err error) {
	isPattern := strings.ContainsAny(variable, "*?")
	var names []string
	var size float64
	for i, m := range a.members {
		wanted := !isPattern && (len(a.members) == 1 || !paperwork.MatchString(m.name))
		for _, name := range []string{m.name, path.Base(m.name)} {
			if rest, ok := strings.CutPrefix(variable, name); ok && (rest == "" || rest[0] == '/') {
				return []*inner{m}, strings.TrimPrefix(rest, "/"), nil
			}
			if matches, _ := path.Match(variable, name); matches {
				wanted = true
			}
		}
		if wanted {
			chosen, names, size = append(chosen, m), append(names, m.name), size+float64(a.sizes[i])
		}
	}
	switch {
	case len(chosen) == 0:
		return nil, "", source.Mismatch("no file of samples is found in the zip archive; name one with --variable, as beamtop info lists them")
	case isPattern:
		variable = ""
	case len(chosen) > 1 && (!isSeries(names) || !channelName.MatchString(path.Base(names[0]))):
		return nil, "", source.Mismatch("the zip archive holds %s; choose one with --variable, or one for each channel with a pattern such as '*'", listNames(names))
	}
	return chosen, variable, spool.CheckGrowth(float64(a.stored), size)
}

func (a *archive) array(ctx context.Context, r request) (array cube.Array, err error) {
	var chosen []*inner
	if chosen, r.variable, err = a.choose(r.variable); err != nil {
		return array, err
	}
	if len(chosen) == 1 {
		if array, err = chosen[0].array(ctx, r); err != nil {
			return array, fmt.Errorf("%.80s: %w", chosen[0].name, err)
		}
		if len(a.members) > 1 {
			array.Note = cube.Notes("reading "+chosen[0].name, array.Note)
		}
		return array, nil
	}
	var channels []channel
	for _, m := range chosen {
		channels = append(channels, channel{m.name, m.array})
	}
	return stack(ctx, channels, r)
}

func (a *archive) describe(ctx context.Context, o *source.Options, l *source.Listing) error {
	chosen, rest, err := a.choose(o.Variable)
	if err == nil && len(chosen) == 1 {
		within := *o
		within.Variable = rest
		err = chosen[0].describe(ctx, &within, l)
	}
	for i, m := range a.members {
		if len(chosen) != 1 || m != chosen[0] {
			l.Entries = append(l.Entries, source.Entry{Name: m.name, Type: fmt.Sprintf("a file of %d bytes", a.sizes[i]), Chosen: slices.Contains(chosen, m)})
		}
	}
	return err
}
