package promise

import (
	"flag"
	"fmt"
	"go/constant"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const listing = "testdata/api.txt"

var record = flag.Bool("record", false, "write the present API to "+listing)

func TestExportedNames(t *testing.T) {
	var now []string
	for _, p := range load(t) {
		now = append(now, describe(p)...)
	}
	slices.Sort(now)
	if *record {
		if err := os.WriteFile(listing, []byte(strings.Join(now, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	text, err := os.ReadFile(listing)
	if err != nil {
		t.Fatal(err)
	}
	recorded := strings.Split(strings.TrimSpace(string(text)), "\n")
	if gone := without(recorded, now); gone != "" {
		t.Errorf("These are gone or changed, which breaks programs. If a release had them, put them back:\n%s", gone)
	}
	if added := without(now, recorded); added != "" {
		t.Errorf("These are not recorded. Unexport what users do not need:\n%s", added)
	}
	if t.Failed() {
		t.Log("To record the API as it is: go test ./internal/promise -record")
	}
	// Its users must never need another of our packages.
	foreign := regexp.MustCompile(`^registry .*\b(engine|codec|index|internal)[/.]`)
	for _, line := range now {
		if foreign.MatchString(line) {
			t.Errorf("a type of another package shows in: %s", line)
		}
	}
}

func without(lines, others []string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) }), "\n")
}

// load returns the importable packages, as the compiler sees them.
func load(t *testing.T) (packages []*types.Package) {
	var paths []string
	for _, file := range sources(t) {
		if p := module + path.Dir(file); importable(file) && !slices.Contains(paths, p) {
			paths = append(paths, p)
		}
	}
	list := exec.CommandContext(t.Context(), "go", append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, paths...)...)
	list.Stderr = t.Output()
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	compiled := map[string]string{}
	for line := range strings.Lines(string(out)) {
		p, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		compiled[p] = file
	}
	reader := importer.ForCompiler(token.NewFileSet(), "gc", func(p string) (io.ReadCloser, error) { return os.Open(compiled[p]) })
	for _, p := range paths {
		loaded, err := reader.Import(p)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, loaded)
	}
	return packages
}

// describer writes one line for each thing that a program can depend on.
type describer struct {
	pkg   *types.Package
	lines []string
}

func describe(p *types.Package) []string {
	d := describer{pkg: p}
	for _, name := range p.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch o := p.Scope().Lookup(name).(type) {
		case *types.Const:
			value := "" // a limit may be raised, and a version may move on
			if o.Val().Kind() == constant.String {
				value = " = " + o.Val().ExactString()
			}
			d.add("%s const %s%s", name, d.spell(o.Type()), value)
		case *types.Var:
			d.add("%s var %s", name, d.spell(o.Type()))
		case *types.Func:
			d.add("%s %s", name, d.spell(o.Type()))
		case *types.TypeName:
			d.typeName(o)
		}
	}
	return d.lines
}

func (d *describer) add(format string, args ...any) {
	d.lines = append(d.lines, strings.TrimPrefix(d.pkg.Path(), module)+" "+fmt.Sprintf(format, args...))
}

func (d *describer) typeName(o *types.TypeName) {
	if o.IsAlias() {
		d.add("%s type = %s", o.Name(), d.spell(types.Unalias(o.Type())))
		return
	}
	switch under := o.Type().Underlying().(type) {
	case *types.Struct:
		d.add("%s type struct", o.Name())
		d.fields(o.Name(), under)
	case *types.Interface: // on one line, since one more method breaks every implementation
		var methods []string
		for m := range under.Methods() {
			methods = append(methods, m.Name()+strings.TrimPrefix(d.spell(m.Type()), "func"))
		}
		d.add("%s type interface{%s}", o.Name(), strings.Join(methods, "; "))
	default:
		d.add("%s type %s", o.Name(), d.spell(under))
	}
	ofValue := types.NewMethodSet(o.Type())
	for m := range types.NewMethodSet(types.NewPointer(o.Type())).Methods() {
		if name, kind := m.Obj().Name(), "method"; m.Obj().Exported() {
			if ofValue.Lookup(d.pkg, name) == nil {
				kind = "pointer method"
			}
			d.add("%s.%s %s %s", o.Name(), name, kind, d.spell(m.Type()))
		}
	}
}

// fields includes those that an unexported embedded struct promotes.
func (d *describer) fields(owner string, s *types.Struct) {
	for i := range s.NumFields() {
		f, kind := s.Field(i), "field"
		if f.Embedded() {
			kind = "embedded"
		}
		inner := f.Type()
		if pointer, ok := inner.(*types.Pointer); ok {
			inner = pointer.Elem()
		}
		if f.Exported() {
			d.add("%s.%s %s %s", owner, f.Name(), kind, strings.TrimSpace(d.spell(f.Type())+" "+s.Tag(i)))
		} else if promoted, ok := inner.Underlying().(*types.Struct); ok && f.Embedded() {
			d.fields(owner, promoted)
		}
	}
}

// spell writes a type without the names of its parameters, which are free to change.
func (d *describer) spell(t types.Type) string {
	return types.TypeString(unnamed(t), func(p *types.Package) string {
		if p == d.pkg {
			return ""
		}
		return strings.TrimPrefix(p.Path(), module)
	})
}

func unnamed(t types.Type) types.Type {
	s, ok := t.(*types.Signature)
	if !ok || s.TypeParams() != nil {
		return t
	}
	bare := func(list *types.Tuple) *types.Tuple {
		var vars []*types.Var
		for v := range list.Variables() {
			vars = append(vars, types.NewParam(token.NoPos, nil, "", unnamed(v.Type())))
		}
		return types.NewTuple(vars...)
	}
	return types.NewSignatureType(nil, nil, nil, bare(s.Params()), bare(s.Results()), s.Variadic())
}
