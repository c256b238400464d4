package server

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
	"github.com/conreg/conreg/registry"
)

func open(t *testing.T, smiles ...string) *registry.Registry {
	t.Helper()
	r, err := registry.Open(t.Context(), t.TempDir(), registry.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if report, err := r.Check(context.Background(), registry.CheckRequest{}); err != nil || !report.OK {
			t.Errorf("check: %+v, %v", report, err)
		}
		r.Close()
	})
	if _, err := collect(r.Register(t.Context(), registry.RegisterRequest{Inputs: registry.SMILES(smiles...)})); err != nil {
		t.Fatal(err)
	}
	return r
}

// node is a running server with a client of it.
type node struct {
	*api.Client
	server *Server
	http   *httptest.Server
}

func start(t *testing.T, r *registry.Registry, config Config) node {
	t.Helper()
	n := node{server: New(r, config)}
	n.http = httptest.NewServer(n.server)
	t.Cleanup(n.http.Close)
	n.Client = clientOf(t, n.http.URL)
	return n
}

func clientOf(t *testing.T, address string) *api.Client {
	t.Helper()
	c, err := api.NewClient(address, "", "")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	return c
}

// ask sends "METHOD path", with headers given as name and value in turn.
func (n node) ask(t *testing.T, line, body string, headers ...string) (status int, answer string) {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	if !strings.HasPrefix(path, "/") {
		path = api.Prefix + path
	}
	r, err := http.NewRequestWithContext(t.Context(), method, n.http.URL+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	response, err := n.http.Client().Do(r)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(text)
}

func collect[Row any](rows iter.Seq2[Row, error]) (list []Row, err error) {
	for row, err := range rows {
		if err != nil {
			return list, err
		}
		list = append(list, row)
	}
	return list, nil
}

// chain returns a different small compound for each number.
func chain(n int) string {
	smiles := "FC"
	for ; n > 0; n /= 4 {
		smiles += []string{"C", "OC", "NC", "C(C)"}[n%4]
	}
	return smiles + "Cl"
}

func chains(from, to int) (list []string) {
	for n := from; n < to; n++ {
		list = append(list, chain(n))
	}
	return list
}

func file(smiles []string) []registry.Input {
	return []registry.Input{{Name: "list.smi", Reader: strings.NewReader(strings.Join(smiles, "\n"))}}
}

func TestRequestsAsCurlSendsThem(t *testing.T) {
	n := start(t, open(t, "CCO ethanol"), Config{Limits: Limits{Body: 1000, Upload: 2000}})
	own := filepath.Join(t.TempDir(), "own.smi")
	if err := os.WriteFile(own, []byte("CCBr\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		line, body string
		status     int
		pattern    string
	}{
		{"POST register", `{"inputs":["CCN"]}`, 200, `^\{"record":1,"id":"CR-000002".*\n\{"conreg":"end","rows":1\}\n$`},
		{"POST lookup", `{"inputs":[{"text":"OCC\nNCC\n"},{"base64":"Q0NPCg=="}]}`, 200, `(?s)000001.*000002.*000001.*"rows":3`},
		{"POST register?file=a.csv&dry_run=true&structure_column=b", "a,b\nx,CCF\n", 200, `new-constitution`},
		{"GET show?id=CR-1", "", 200, `^\{"id":"CR-000001","name":"ethanol".*\}\n$`},
		{"GET identify?inputs=CCO&inputs=C1", "", 200, `(?s)"C2H6O".*"error".*"rows":2`},
		{"GET search?query=CI", "", 200, `^\{"conreg":"end","rows":0\}\n$`},
		{"GET find?where=boiling>1", "", 200, `^\{"conreg":"notice","message":"No compound has`},
		{"POST nmr/add?id=CR-1&nucleus=13C", `{"table":"atom,shift\n1,18.2\n"}`, 200, `"added"`},
		{"GET /healthz", "", 200, `^ok`},
		{"GET /metrics", "", 200, `(?s)conreg_requests_total\{operation="register",outcome="ok"\} 2\n.*conreg_compounds 2\n`},

		{"GET show?id=CR-9", "", 404, `"code":"not-found"`},
		{"GET search?query=C1C", "", 422, `"code":"failed"`},
		{"GET search?query=C&limit=many", "", 400, `limit: found string, and want integer`},
		{"GET search?query=C&query=N", "", 400, `given twice`},
		{"POST search", `{"qurey":"C"}`, 400, `no field \\"qurey\\"; the fields are query,`},
		{"POST register", "CCO", 400, `\?file=NAME`},
		{"POST register", `{"inputs":"CCO"}`, 400, `a list is wanted`},
		{"POST register", `{"inputs":[{"part":1}]}`, 400, `no part 1`},
		{"POST register", `{"inputs":[{"smiles":"C","text":"N"}]}`, 400, `only one of`},
		{"POST stats?file=a", "C", 400, `no place for a file`},
		{"GET register?inputs=C", "", 405, `takes POST`},
		{"GET nothing", "", 404, `openapi.json`},
		{"POST lookup", strings.Repeat(" ", 1001), 413, `--max-body`},
		{"POST lookup?file=a.smi", strings.Repeat("C\n", 1001), 413, `--max-upload`},

		// A path is never opened.
		{"POST identify", fmt.Sprintf(`{"inputs":[{"name":%q}]}`, own), 400, `reads no files`},
		{"POST identify", fmt.Sprintf(`{"inputs":[%q]}`, own), 200, `^\{"record":1,"error"`},
		{"POST identify?file=" + own, "CCO", 200, `^\{"record":1,"smiles":"CCO"`},
	} {
		status, answer := n.ask(t, c.line, c.body, "Content-Type", "application/x-www-form-urlencoded")
		if status != c.status || !regexp.MustCompile(c.pattern).MatchString(answer) {
			t.Errorf("%s: got %d %.400s\nwant %d %s", c.line, status, answer, c.status, c.pattern)
		}
	}
}

func TestHostAndOrigin(t *testing.T) {
	n := start(t, open(t), Config{Hosts: []string{"chem.example.org"}, Page: http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})})
	for _, c := range []struct {
		line, header, value string
		status              int
	}{
		{"GET stats", "Host", "localhost:1", 200},
		{"GET stats", "Host", "[::1]:1", 200},
		{"GET stats", "Host", "Chem.example.org", 200},
		{"GET stats", "Host", "other.example", 403},
		{"GET stats", "Host", "localhost.other.example", 403},
		{"GET /", "Host", "other.example", 403},
		{"POST stats", "Origin", n.http.URL, 200},
		{"POST stats", "Origin", "https://chem.example.org", 200},
		{"POST stats", "Origin", "http://127.0.0.1:1", 403},
		{"POST stats", "Origin", "null", 403},
		{"OPTIONS register", "Origin", "https://other.example", 403},
		{"GET stats", "Sec-Fetch-Site", "same-site", 403},
		{"GET stats", "Sec-Fetch-Site", "same-origin", 200},
		{"GET /", "Sec-Fetch-Site", "cross-site", 200},
	} {
		if status, answer := n.ask(t, c.line, "", c.header, c.value); status != c.status {
			t.Errorf("%+v: got %d %s", c, status, answer)
		}
	}
}

func TestAccessToEveryOperation(t *testing.T) {
	tokens, r := token.File(filepath.Join(t.TempDir(), "tokens")), open(t)
	n, frozen := start(t, r, Config{Tokens: tokens}), start(t, r, Config{ReadOnly: true})
	if status, _ := n.ask(t, "GET stats", ""); status != 200 {
		t.Errorf("before any token: %d", status)
	}
	secret, err := tokens.Add("reader", false)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range api.Operations() {
		body := ""
		if o == api.Refile.Operation {
			body = `{"apply":true}` // its plan writes nothing
		}
		without, _ := n.ask(t, "POST "+o.Name, body)
		reading, _ := n.ask(t, "POST "+o.Name, body, "Authorization", "Bearer "+secret)
		readOnly, _ := frozen.ask(t, "POST "+o.Name, body)
		if readOnly >= 500 || without != 401 || (reading == 403) != o.Is(api.Writes|api.Upkeep) || (readOnly == 403) != o.Is(api.Writes) {
			t.Errorf("%s: %d without a token, %d with a read token, %d when read-only", o.Name, without, reading, readOnly)
		}
	}
	// Losing the file locks everyone out; it does not let everyone in.
	if err := os.Remove(string(tokens)); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]int{"GET stats": 401, "GET /metrics": 401, "GET /healthz": 200} {
		if status, _ := n.ask(t, line, "", "Authorization", "Bearer "+secret); status != want {
			t.Errorf("%s: got %d, want %d", line, status, want)
		}
	}
}

func TestDocumentAgreesWithRoutes(t *testing.T) {
	n := start(t, open(t, "CCO"), Config{})
	_, text := n.ask(t, "GET "+api.DocumentPath, "")
	var document struct {
		Paths      map[string]map[string]json.RawMessage
		Components struct {
			Schemas map[string]struct {
				Properties map[string]json.RawMessage
				Required   []string
			}
		}
	}
	if err := json.Unmarshal([]byte(text), &document); err != nil || len(document.Paths) != len(api.Operations()) {
		t.Fatalf("%d paths for %d operations: %v", len(document.Paths), len(api.Operations()), err)
	}
	schemas, reference := document.Components.Schemas, regexp.MustCompile(`#/components/schemas/(\w+)`)
	for _, match := range reference.FindAllStringSubmatch(text, -1) {
		if schemas[match[1]].Properties == nil {
			t.Errorf("%s is not defined", match[0])
		}
	}
	for path, methods := range document.Paths {
		for _, method := range []string{"get", "post", "put", "delete"} {
			_, answer := n.ask(t, strings.ToUpper(method)+" "+path, "")
			routed := !strings.Contains(answer, string(api.NoRoute)) && !strings.Contains(answer, string(api.WrongMethod))
			if routed != (methods[method] != nil) {
				t.Errorf("%s %s: routed is %v, against the document", method, path, routed)
			}
		}
		// Every field that is documented is accepted.
		request := regexp.MustCompile(`schemas/(\w+Request)`).FindSubmatch(methods["post"])
		if request == nil {
			continue
		}
		for key := range schemas[string(request[1])].Properties {
			if _, answer := n.ask(t, "POST "+path, `{"`+key+`":null}`); strings.Contains(answer, "there is no field") {
				t.Errorf("%s: %s", path, answer)
			}
		}
	}
	for line, name := range map[string]string{"show?id=CR-1": "Compound", "search?query=C": "Hit", "identify?inputs=CC": "Identified"} {
		_, answer := n.ask(t, "GET "+line, "")
		var row map[string]json.RawMessage
		if err := json.NewDecoder(strings.NewReader(answer)).Decode(&row); err != nil {
			t.Fatal(err)
		}
		for key := range row {
			if schemas[name].Properties[key] == nil {
				t.Errorf("%s has no %s", name, key)
			}
		}
		for _, key := range schemas[name].Required {
			if row[key] == nil {
				t.Errorf("%s lacks the required %s", line, key)
			}
		}
	}
}
