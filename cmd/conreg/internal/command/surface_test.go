package command

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
	"github.com/conreg/conreg/registry"
)

var update = flag.Bool("update", false, "record additions in "+surfaceFile)

const (
	surfaceFile = "testdata/surface.txt"
	surfaceHead = `# What users may rely on: each line is a thing, its type and default, and where it is found.
# Nothing here may go or change. To record additions:
#   go test ./cmd/conreg/internal/command -run Surface -update
`
)

// promise is one thing that users may rely on, in one place.
type promise struct {
	kind, name string // such as "option" and "--limit"
	form       string // its type, then anything else
	place      string // a command's path or a route, and the way down to a field
}

type surface map[promise]bool

func currentSurface(t *testing.T) surface {
	s := surface{}
	s.addCommands("", newApp(nil, nil, nil).Commands)
	s.addRoutes(t)
	// These are printed by --json, and have no route.
	for place, row := range map[string]reflect.Type{
		"--count": reflect.TypeFor[registry.Count](), "--group": reflect.TypeFor[registry.SymmetryGroup](),
		"load,migrate": reflect.TypeFor[registry.Copied](), "token/list": reflect.TypeFor[token.Token](),
	} {
		for _, f := range reflect.VisibleFields(row) {
			if key, _, _ := strings.Cut(f.Tag.Get("json"), ","); key != "" && key != "hash" {
				s[promise{"answer", key, typeInJSON(f.Type), place}] = true
			}
		}
	}
	return s
}

func typeInJSON(t reflect.Type) string {
	if t.Kind() == reflect.Slice {
		return "[" + typeInJSON(t.Elem()) + "]"
	}
	switch zero, _ := json.Marshal(reflect.Zero(t).Interface()); {
	case zero[0] == '"':
		return "string"
	case zero[0] == 'f':
		return "boolean"
	case reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint():
		return "integer"
	}
	return t.String()
}

func (s surface) addCommands(parent string, commands []*cli.Command) {
	for _, c := range commands {
		path := parent + c.Name
		s[promise{"command", path, "", "conreg"}] = true
		s.addCommands(path+"/", c.Subcommands)
		for _, f := range c.Flags {
			value := reflect.ValueOf(f).Elem()
			form := strings.ToLower(strings.TrimSuffix(value.Type().Name(), "Flag"))
			if byDefault := value.FieldByName("Value"); !byDefault.IsZero() {
				form += fmt.Sprint(" default ", byDefault)
			}
			s[promise{"option", "--" + f.Names()[0], form, path}] = true
			for _, alias := range f.Names()[1:] {
				s[promise{"alias", "-" + alias, "--" + f.Names()[0], path}] = true
			}
			for _, variable := range f.(cli.DocGenerationFlag).GetEnvVars() {
				s[promise{"variable", variable, "--" + f.Names()[0], path}] = true
			}
		}
	}
}

// schema is as much of an OpenAPI schema as conreg writes.
type schema struct {
	Ref        string `json:"$ref"`
	Type       json.RawMessage
	Items      *schema
	AnyOf      []schema
	Properties map[string]schema
	Required   []string
}

type content struct {
	Description string
	Content     map[string]struct{ Schema schema }
}

func (s surface) addRoutes(t *testing.T) {
	var document struct {
		Paths map[string]map[string]struct {
			Parameters  []struct{ Name, Description string }
			RequestBody content
			Responses   map[string]content
		}
		Components struct{ Schemas map[string]schema }
	}
	text, err := api.Document("")
	if err == nil {
		err = json.Unmarshal(text, &document)
	}
	if err != nil {
		t.Fatal(err)
	}
	walk := fieldWalk{s, document.Components.Schemas}
	for path, methods := range document.Paths {
		route, post := strings.TrimPrefix(path, api.Prefix), methods["post"]
		answer, form := post.Responses["200"].Content, "rows"
		if _, single := answer["application/json"]; single {
			form = "one value"
		}
		for method := range methods {
			s[promise{"route", api.Prefix, method + " " + form, route}] = true
		}
		for _, p := range post.Parameters {
			if p.Description != "" && !strings.HasPrefix(p.Description, "How to read") { // the others are fields too
				s[promise{"parameter", p.Name, "", route}] = true
			}
		}
		for status, response := range post.Responses {
			for code := range strings.SplitSeq(response.Description, ", ") {
				if status != "200" {
					s[promise{"error", code, status, "routes"}] = true
				}
			}
		}
		walk.add("request", route, post.RequestBody.Content["application/json"].Schema)
		walk.add("answer", "control", answer[api.Lines].Schema.AnyOf[0])
		walk.add("answer", route, answer[api.Lines].Schema.AnyOf[1])
	}
}

type fieldWalk struct {
	surface
	schemas map[string]schema
}

// add records the fields below a schema, and returns its type.
func (w fieldWalk) add(kind, place string, s schema) string {
	switch {
	case s.Ref != "":
		return w.add(kind, place, w.schemas[s.Ref[strings.LastIndex(s.Ref, "/")+1:]])
	case s.AnyOf != nil:
		w.add(kind, "input", s.AnyOf[1])
		return "input"
	case s.Items != nil:
		return "[" + w.add(kind, place, *s.Items) + "]"
	}
	for name, field := range s.Properties {
		w.surface[promise{kind, name, w.add(kind, place+"."+name, field), place}] = true
		if slices.Contains(s.Required, name) {
			w.surface[promise{"always", name, "", place}] = true
		}
	}
	return strings.Trim(string(s.Type), `"`)
}

func (s surface) String() string {
	places := map[string][]string{}
	for p := range s {
		thing := strings.TrimSpace(p.kind + " " + p.name + " " + p.form)
		places[thing] = append(places[thing], p.place)
	}
	var text strings.Builder
	for _, thing := range slices.Sorted(maps.Keys(places)) {
		fmt.Fprintf(&text, "%s @ %s\n", thing, strings.Join(slices.Sorted(slices.Values(places[thing])), " "))
	}
	return text.String()
}

func recordedSurface(t *testing.T) surface {
	text, err := os.ReadFile(surfaceFile)
	if err != nil {
		t.Fatal(err)
	}
	s := surface{}
	for line := range strings.Lines(string(text)) {
		thing, places, _ := strings.Cut(line, " @ ")
		words := append(strings.SplitN(thing, " ", 3), "")
		for _, place := range strings.Fields(places) {
			s[promise{words[0], words[1], words[2], place}] = true
		}
	}
	return s
}

func (s surface) without(other surface) surface {
	rest := maps.Clone(s)
	maps.DeleteFunc(rest, func(p promise, _ bool) bool { return other[p] })
	return rest
}

func TestSurfaceIsKept(t *testing.T) {
	now, recorded := currentSurface(t), recordedSurface(t)
	if lost := recorded.without(now); len(lost) > 0 {
		t.Fatalf("users rely on these, and they have gone or changed:\n%v", lost)
	}
	if *update {
		if err := os.WriteFile(surfaceFile, []byte(surfaceHead+now.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if added := now.without(recorded); len(added) > 0 {
		t.Errorf("these are new, and will be kept for good; to record them, run this test with -update:\n%v", added)
	}
}

// A name has one type wherever it is found, but for these.
var twoMeanings = map[string]string{
	"option --nucleus":  "a list where several can be asked for",
	"answer bonds":      "listed bonds, or the plain ones of a query's drawing",
	"answer conformers": "their number in totals",
	"answer retired":    "likewise",
	"answer count":      "a decimal string where it may be past 2^53",
	"answer torsions":   "the angles of those asked for, angles with their atoms, or text as it was typed",
}

func TestSurfaceHasOneTypeForAName(t *testing.T) {
	types := map[string]map[string]bool{}
	for p := range currentSurface(t) {
		name := p.kind + " " + p.name
		if types[name] == nil {
			types[name] = map[string]bool{}
		}
		if form, _, _ := strings.Cut(p.form, " "); p.kind != "route" && !strings.HasSuffix(p.place, ".omitted") { // which counts each list
			types[name][form] = true
		}
	}
	for name, forms := range types {
		if _, excused := twoMeanings[name]; len(forms) > 1 != excused {
			t.Errorf("%s has the types %v; excused: %v", name, slices.Sorted(maps.Keys(forms)), excused)
		}
	}
}

// An option is the request's field of its name, but for these. An empty name means that the client acts on it.
var fieldOfOption = map[string]string{
	"db": "", "wait": "", "cache": "", "token": "", "ca": "", "threads": "", "json": "", "output": "",
	"count": "", "group": "", "constraints": "", "quiet": "", "rejects": "",
	"user": "who", "input-format": "format", "chiral-flag": "racemic", "eclipsed": "shells",
	"torsion-a": "torsions", "torsion-b": "torsions",
}

func TestSurfaceNamesFieldsAsOptions(t *testing.T) {
	now := currentSurface(t)
	fields, routes := map[[2]string]bool{}, map[string]bool{}
	for p := range now {
		if route, _, _ := strings.Cut(p.place, "."); p.kind == "request" {
			fields[[2]string{route, p.name}], routes[route] = true, true
		}
	}
	for p := range now {
		if p.kind != "option" || !routes[p.place] {
			continue
		}
		name, renamed := fieldOfOption[p.name[2:]]
		if !renamed {
			name = strings.ReplaceAll(p.name[2:], "-", "_")
		}
		if name == "nucleus" && p.form == "stringslice" {
			name = "nuclei"
		}
		found := name == ""
		for route := range routes {
			if route == p.place || strings.HasPrefix(route, p.place+"/") || route == "input" {
				found = found || fields[[2]string{route, name}] || fields[[2]string{route, name + "s"}]
			}
		}
		if !found {
			t.Errorf("%s %s has no field %s", p.place, p.name, name)
		}
	}
}
