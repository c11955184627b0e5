package setting_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"beamtop/internal/testkit"
	"beamtop/presets"
)

const repository = "../.."

// table holds the keys' names, and the words before and after their dots.
type table struct{ names, sections, leaves []string }

func newTable() (t table) {
	for _, key := range presets.Keys() {
		t.names = append(t.names, key.Name)
		if section, leaf, dotted := strings.Cut(key.Name, "."); dotted {
			t.sections, t.leaves = append(t.sections, section), append(t.leaves, leaf)
		}
	}
	return t
}

var (
	dottedWord = regexp.MustCompile(`[\w./:]*\w\.\w+`)
	fileEnding = regexp.MustCompile(`\.(go|md|toml|png|svg|csv|json|jsonl|npy|mat|wav|cal|sigmf)$`)
)

// unknownIn returns the words of a text that have a key's section or its leaf, and are not keys.
func (t table) unknownIn(text string) (unknown []string) {
	for _, word := range dottedWord.FindAllString(text, -1) {
		section, leaf, _ := strings.Cut(word, ".")
		likeKey := slices.Contains(t.sections, section) || slices.Contains(t.leaves, leaf)
		if likeKey && word == strings.ToLower(word) && !strings.Contains(word, "/") && !fileEnding.MatchString(word) && !slices.Contains(t.names, word) {
			unknown = append(unknown, word)
		}
	}
	return unknown
}

// unknownInCode returns the unknown keys that a Go file looks up, or names in a string.
func (t table) unknownInCode(file *ast.File) (unknown []string) {
	lookup := func(e ast.Expr) {
		if name, ok := stringOf(e); ok && !slices.Contains(t.names, name) {
			unknown = append(unknown, name)
		}
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CallExpr:
			if lastName(n.Fun) == "Given" {
				lookup(n.Args[0])
			}
		case *ast.IndexExpr:
			if lastName(n.X) == "Values" {
				lookup(n.Index)
			}
		case *ast.CompositeLit:
			for _, element := range n.Elts {
				if pair, ok := element.(*ast.KeyValueExpr); ok && lastName(n.Type) == "Values" {
					lookup(pair.Key)
				}
			}
		case *ast.BasicLit:
			text, _ := stringOf(n)
			unknown = append(unknown, t.unknownIn(text)...)
		}
		return true
	})
	return unknown
}

func stringOf(e ast.Expr) (string, bool) {
	literal, ok := e.(*ast.BasicLit)
	if !ok || literal.Kind != token.STRING {
		return "", false
	}
	return testkit.Must(strconv.Unquote(literal.Value)), true
}

// lastName returns the c of c, a.b.c or a.b.c().
func lastName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.CallExpr:
		return lastName(e.Fun)
	}
	return ""
}

func parse(name string, content any) *ast.File {
	return testkit.Must(parser.ParseFile(token.NewFileSet(), name, content, parser.SkipObjectResolution))
}

func TestEachKeyHasAConstantOfItsName(t *testing.T) {
	var names []string
	collect := func(node ast.Node) bool {
		if constant, ok := node.(*ast.ValueSpec); ok {
			name, _ := stringOf(constant.Values[0])
			names = append(names, name)
			if !strings.EqualFold(constant.Names[0].Name, strings.NewReplacer(".", "", "_", "").Replace(name)) {
				t.Errorf("%s is %q", constant.Names[0], name)
			}
		}
		return true
	}
	ast.Inspect(parse("setting.go", nil), collect)
	ast.Inspect(parse("alarm.go", nil), collect)
	ast.Inspect(parse("radar.go", nil), collect)
	if want := newTable().names; !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(want))) {
		t.Errorf("the constants are %v, and the keys %v", names, want)
	}
}

func TestMisspeltKeysAreFound(t *testing.T) {
	got := newTable().unknownInCode(parse("sample.go", `package p
		var _ = s.Given("filter") || s.Given("filters") || chosen.Values()["domian"] == presets.Values{"prf": "1"}["x"]
		var _ = errors.New("lower dwell.snapshot, aray.radius or dwell.training. See scene.toml")`))
	if want := []string{"filter", "domian", "prf", "dwell.snapshot", "aray.radius"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCodeAndDocsNameOnlyKeysThatExist(t *testing.T) {
	testkit.Slow(t)
	keys, files := newTable(), 0
	err := filepath.WalkDir(repository, func(path string, entry fs.DirEntry, err error) error {
		var unknown []string
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != repository && (entry.Name()[0] == '.' || entry.Name() == "testdata"):
			return filepath.SkipDir
		case filepath.Ext(path) == ".go" && !strings.HasSuffix(path, "_test.go"):
			files++
			unknown = keys.unknownInCode(parse(path, nil))
		case filepath.Ext(path) == ".md":
			unknown = keys.unknownIn(string(testkit.Must(os.ReadFile(path))))
		}
		for _, name := range unknown {
			t.Errorf("%s names %q, which is no setting", path, name)
		}
		return nil
	})
	if err != nil || files < 100 {
		t.Errorf("read %d Go files: %v", files, err)
	}
}
