package server

import (
	"fmt"
	"iter"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/internal/testkit"
	"github.com/conreg/conreg/registry"
)

// cluster starts a node for each of three shards, each knowing them all.
func cluster(t *testing.T, r *registry.Registry) []node {
	nodes, peers := make([]node, 3), make([]*api.Client, 3)
	for i := range nodes {
		nodes[i].http = httptest.NewUnstartedServer(nil)
		peers[i] = clientOf(t, "http://"+nodes[i].http.Listener.Addr().String())
	}
	for i := range nodes {
		n := &nodes[i]
		n.Client, n.server = peers[i], New(r, Config{Shard: registry.Shard{Index: i + 1, Count: 3}, Peers: peers})
		n.http.Config.Handler = n.server
		n.http.Start()
		t.Cleanup(n.http.Close)
	}
	return nodes
}

func alike[Row any](t *testing.T, what any, whole, split iter.Seq2[Row, error]) []Row {
	t.Helper()
	want, wantErr := collect(whole)
	got, err := collect(split)
	if !reflect.DeepEqual(got, want) || fmt.Sprint(err) != fmt.Sprint(wantErr) || len(want) == 0 && err == nil {
		t.Fatalf("%+v\nsplit %+v, %v\nwhole %+v, %v", what, got, err, want, wantErr)
	}
	return got
}

func TestSplitSearchAnswersAsTheWhole(t *testing.T) {
	ctx, r := t.Context(), open(t, "FCCOCO")
	nodes := cluster(t, r)
	n := nodes[1]
	alike(t, "empty shards", r.Search(ctx, registry.SearchRequest{Query: registry.Input{SMILES: "C"}}), api.Search.Rows(ctx, n.Client, registry.SearchRequest{Query: registry.Input{SMILES: "C"}}))

	built, err := collect(r.Build(ctx, registry.BuildRequest{Inputs: registry.SMILES("OCCO", "COCCO", "CCOCCO", "COCCOC"), Conformers: 3}))
	if err != nil {
		t.Fatal(err)
	}
	inputs := file(chains(0, 200))
	for _, model := range built {
		inputs = append(inputs, registry.Input{Name: "model.sdf", Reader: strings.NewReader(model.SDF)})
	}
	if _, err := collect(api.Register.Rows(ctx, nodes[0].Client, registry.RegisterRequest{Inputs: inputs})); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Retire(ctx, registry.RetireRequest{ID: "CR-9", Reason: "spilt"}); err != nil {
		t.Fatal(err)
	}
	gauche := registry.Geometry{Torsions: []registry.TorsionRange{{Atoms: [4]int{1, 2, 3, 4}, Min: 30, Max: 90, EitherSign: true}}}
	for _, req := range []registry.SearchRequest{
		{Query: registry.Input{SMILES: "CO"}},
		{Query: registry.Input{SMILES: "CN"}, After: "CR-20", Limit: 7, Filter: registry.Filter{Where: "mass<190"}},
		{Query: registry.Input{SMILES: "OCCO"}, Geometry: gauche},
		{Query: registry.Input{SMILES: "C1C"}},
	} {
		alike(t, req, r.Search(ctx, req), api.Search.Rows(ctx, n.Client, req))
	}
	byExample := func(on api.Target, after string) iter.Seq2[registry.Hit, error] {
		return api.Search.Rows(ctx, on, registry.SearchRequest{
			Query: registry.Input{Name: "q.sdf", Reader: strings.NewReader(built[0].SDF)}, Example: &registry.Example{Mirror: true}, After: after, Limit: 6,
		})
	}
	page := alike(t, "example", byExample(api.Local(r), ""), byExample(n.Client, ""))
	alike(t, "example, paged", byExample(api.Local(r), page[1].Conformer), byExample(n.Client, page[1].Conformer))
	for _, req := range []registry.SimilarRequest{{ID: "CR-50"}, {Query: registry.Input{SMILES: chain(77)}, After: "CR-30", Limit: 9}, {ID: "CR-999"}} {
		alike(t, req, r.Similar(ctx, req), api.Similar.Rows(ctx, n.Client, req))
	}
	counts := func(on api.Target) iter.Seq2[registry.HitCount, error] {
		return api.CountHits.Rows(ctx, on, registry.CountHitsRequest{Queries: file([]string{"CO", "C1C", "CN", "I"})[0]})
	}
	alike(t, "counts", counts(api.Local(r)), counts(n.Client))

	histogram := registry.TorsionsRequest{Query: registry.Input{SMILES: "OCCO"}}
	want, _ := r.Torsions(ctx, histogram)
	if got, err := api.Torsions.Result(ctx, n.Client, histogram); err != nil || got.Count != want.Count || want.Compounds != 4 {
		t.Errorf("torsions: %+v, %v; want %+v", got, err, want)
	}
	second := testkit.Must(r.With(registry.View{Shard: registry.Shard{Index: 2, Count: 3}}))
	part, err := collect(second.Search(ctx, registry.SearchRequest{Query: registry.Input{SMILES: "F"}, Limit: 2}))
	if err != nil || len(part) != 2 || part[0].ID != "CR-000002" || part[1].ID != "CR-000005" {
		t.Errorf("one shard: %+v, %v", part, err)
	}
}

func TestMissingShardIsAnError(t *testing.T) {
	r := open(t, chains(0, 10)...)
	nodes, third := cluster(t, r), registry.Shard{Index: 3, Count: 3}
	front := func(last *api.Client) node {
		return start(t, r, Config{Peers: []*api.Client{nodes[0].Client, nodes[1].Client, last}})
	}
	// Its port stays ours, but it answers nothing.
	dead := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
	defer dead.Close()
	for cause, n := range map[string]node{
		"no answer":        front(clientOf(t, dead.URL)),
		"in the order":     front(nodes[1].Client),
		"without --shard":  front(start(t, r, Config{}).Client),
		"another registry": front(start(t, open(t, chains(0, 9)...), Config{Shard: third}).Client),
		"no peers":         start(t, r, Config{Shard: third}),
	} {
		for _, line := range []string{"search?query=C&limit=1", "search/count?queries=C", "similar?query=CF"} {
			if status, answer := n.ask(t, "GET "+line, ""); status != 502 || !strings.Contains(answer, cause) {
				t.Errorf("%s, %s: %d %s", cause, line, status, answer)
			}
		}
	}
	if status, answer := front(nodes[2].Client).ask(t, "GET search/count?queries=C", ""); !strings.Contains(answer, `"hits":10`) {
		t.Errorf("with every shard: %d %s", status, answer)
	}
}
