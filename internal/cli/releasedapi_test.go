package cli

import (
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"beamtop/internal/testkit"
)

// addGoAPI names what the public packages export, as the compiler sees it.
func (o offered) addGoAPI(t *testing.T) {
	list := exec.Command(testkit.Program(t, "go"), "list", "-export", "-f", "{{.ImportPath}} {{.Export}}", "beamtop/...")
	list.Stderr = os.Stderr
	exports := map[string]string{}
	for line := range strings.Lines(string(testkit.Must(list.Output()))) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for path := range exports {
		if path == "beamtop" || strings.Contains(path, "/internal/") {
			continue
		}
		scope := testkit.Must(load.Import(path)).Scope()
		for _, name := range scope.Names() {
			if token.IsExported(name) {
				o.addObject(strings.TrimPrefix(path, "beamtop/")+"."+name, scope.Lookup(name))
			}
		}
	}
}

func (o offered) addObject(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		o.add("go const", name, typeText(object.Type()), "=", object.Val())
	case *types.TypeName:
		o.addType(name, object.Type())
	default:
		o.add("go value", name, typeText(object.Type()))
	}
}

func (o offered) addType(name string, typ types.Type) {
	switch under := typ.Underlying().(type) {
	case *types.Struct:
		o.add("go type", name, "struct")
		for field := range under.Fields() {
			if field.Exported() {
				o.add("go field", name+"."+field.Name(), typeText(field.Type()))
			}
		}
	case *types.Interface:
		// One line holds them all, because a new method breaks every implementation.
		var methods []string
		for method := range under.Methods() {
			methods = append(methods, method.Name())
		}
		o.add("go type", name, "interface", methods)
	default:
		o.add("go type", name, typeText(under))
	}
	if types.Comparable(typ) {
		o.add("go type", name, "is comparable")
	}
	for prefix, receiver := range map[string]types.Type{"": typ, "*": types.NewPointer(typ)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			if method.Obj().Exported() {
				o.add("go method", prefix+name+"."+method.Obj().Name(), typeText(method.Type()))
			}
		}
	}
}

// typeText leaves out the names of parameters, which may change.
func typeText(typ types.Type) string {
	signature, isFunc := typ.(*types.Signature)
	if !isFunc {
		return types.TypeString(typ, (*types.Package).Name)
	}
	join := func(tuple *types.Tuple) string {
		var parts []string
		for v := range tuple.Variables() {
			parts = append(parts, typeText(v.Type()))
		}
		return strings.Join(parts, ", ")
	}
	params := join(signature.Params())
	if signature.Variadic() {
		params += "..."
	}
	return "func(" + params + ") (" + join(signature.Results()) + ")"
}
