package api

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/conreg/conreg/registry"
)

func clientOfMock(t *testing.T, answer *string) *Client {
	s := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", Lines)
		_, _ = io.WriteString(w, *answer)
	}))
	t.Cleanup(s.Close)
	c, err := NewClient(s.URL, "", "")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestAnAnswerCutAnywhereIsAnError(t *testing.T) {
	const row, end = `{"id":"CR-000001"}` + "\n", `{"conreg":"end","rows":2}` + "\n"
	answers := []string{row + end} // a row has gone from the middle
	for whole, i := row+row+end, 0; i <= len(whole); i++ {
		answers = append(answers, whole[:i])
	}
	var answer string
	c := clientOfMock(t, &answer)
	for _, answer = range answers {
		var last error
		for _, err := range Find.Rows(t.Context(), c, registry.FindRequest{}) {
			last = err
		}
		if (last == nil) != (answer == row+row+end) {
			t.Errorf("%q: %v", answer, last)
		}
	}
}

func TestServerCannotChooseTheRejectsFile(t *testing.T) {
	answer := `{"conreg":"reject","part":1,"extension":"./x"}` + "\n" + `{"conreg":"end","rows":0}` + "\n"
	var last error
	for _, last = range Register.Rows(t.Context(), clientOfMock(t, &answer), registry.RegisterRequest{Rejects: func(int, string) (io.WriteCloser, error) {
		t.Fatal("a file was made")
		return nil, nil
	}}) {
		continue
	}
	if last == nil {
		t.Error("no error")
	}
}

// A field with no key, or with another's, would be lost between client and server without a sign.
func TestEveryFieldCrossesTheWire(t *testing.T) {
	seen := map[reflect.Type]bool{inputType: true}
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		switch kind := typ.Kind(); {
		case seen[typ] || jsonType(typ) == "string":
			return
		case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array, kind == reflect.Map:
			visit(typ.Elem())
			return
		case kind != reflect.Struct:
			return
		}
		seen[typ] = true
		keys := map[string]bool{"": true, "conreg": true}
		for _, f := range fieldsOf(typ) {
			if keys[f.key] {
				t.Errorf("%v.%s has the key %q", typ, f.Name, f.key)
			}
			keys[f.key] = true
			visit(f.Type)
		}
		for _, f := range reflect.VisibleFields(typ) {
			if lost := !f.IsExported() || f.Tag.Get("json") == "-" && f.Type != readerType; lost && !f.Anonymous && f.Name != "Rejects" {
				t.Errorf("%v.%s is not sent", typ, f.Name)
			}
		}
	}
	for _, o := range operations {
		visit(o.request)
		visit(o.result)
		for _, key := range []string{FileParameter, ProgressParameter, RejectsParameter, ShardParameter, RevisionParameter} {
			if _, taken := fieldNamed(fieldsOf(o.request), key); taken {
				t.Errorf("%s has a field %q, which is a parameter of the protocol", o.Name, key)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(`{"inputs":["CCO",{"text":"C","options":{"format":"csv"}},{"part":1},null]}`, "dry_run=true")
	f.Add(`{"a":{"input":"C"},"b":{"id":"CR-1"}}`, "")
	f.Add(`{"structure":{"base64":"Qw=="},"table":"1,2"}`, "id=CR-1")
	f.Add(``, "file=a.csv&charge=1&limit=2&nuclei=1H&nuclei=13C")
	f.Fuzz(func(t *testing.T, body, query string) {
		values, _ := url.ParseQuery(query)
		for _, o := range operations {
			if _, err := o.Decode([]byte(body), values, func(int) io.Reader { return strings.NewReader("") }); err != nil && CodeOf(err) != Invalid {
				t.Errorf("%s: %v", o.Name, err)
			}
		}
	})
}
