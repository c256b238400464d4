package registry

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/registry/internal/export"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/shape"
	"github.com/conreg/conreg/registry/internal/store"
)

// chainModels returns an SD file of models of a chain, with random torsions.
// Model i has the title "mi" and the energy i.
func chainModels(t *testing.T, n int) string {
	random := rand.New(rand.NewPCG(1, 2))
	rec := record.Record{Molecule: *smiles.MustParse("OCCCCCN")}
	m := &rec.Molecule
	var text []byte
	for i := 1; i <= n; i++ {
		m.Geometry, m.Coords = mol.Model, []geom.Vec{{X: -0.5, Y: 1.4}, {}, {X: 1.5}}
		for k := 3; k < len(m.Atoms); k++ {
			along := m.Coords[k-1].Sub(m.Coords[k-2]).Unit()
			across := m.Coords[k-2].Sub(m.Coords[k-3]).Cross(along).Unit()
			sin, cos := math.Sincos((40 + 280*random.Float64()) * math.Pi / 180)
			m.Coords = append(m.Coords, m.Coords[k-1].Add(along.Scale(0.55)).Add(across.Scale(1.4*sin)).Add(across.Cross(along).Scale(1.4*cos)))
		}
		rec.Name, rec.Properties = fmt.Sprint("m", i), []record.Property{{Name: "energy", Value: fmt.Sprint(i)}}
		var err error
		if text, err = new(molfile.Writer).Append(text, &rec); err != nil {
			t.Fatal(err)
		}
	}
	return string(text)
}

// tallyingStore counts the records that are listed.
type tallyingStore struct {
	store.Store
	listed [stored.KindCount]atomic.Int64
}

func (s *tallyingStore) List(ctx context.Context, from stored.Ref, last uint64, limit int) ([]stored.Record, error) {
	records, err := s.Store.List(ctx, from, last, limit)
	s.listed[from.Kind].Add(int64(len(records)))
	return records, err
}

func TestLargeEnsemble(t *testing.T) {
	const n, id = 2*shape.RunLength + 100, "CR-000001"
	ctx, r := t.Context(), openChecked(t)
	tally := &tallyingStore{Store: r.store}
	r.store, r.catalog.Store = tally, tally
	r.indexes = indexes.New(r.catalog, indexes.Options{Root: r.indexRoot, Notify: r.options.Notify, Progress: r.options.Progress})
	// reads fails a test that lists more records of a kind than it should.
	reads := func(t *testing.T, kind stored.Kind, most int64) {
		before := tally.listed[kind].Load()
		t.Cleanup(func() {
			if got := tally.listed[kind].Load() - before; got > most {
				t.Errorf("%d %v records were read; want at most %d", got, kind, most)
			}
		})
	}
	file := func(text string) Input { return Input{Name: "models.sdf", Reader: strings.NewReader(text)} }
	if last := allRows(t, r.Register(ctx, RegisterRequest{Inputs: []Input{file(chainModels(t, n))}}))[n-1]; last.Conformer != ids.Conformer(1, n) {
		t.Fatalf("the models are not all distinct: %+v", last)
	}
	if _, err := r.Annotate(ctx, AnnotateRequest{ID: id, Set: []Property{{"colour", "red"}}}); err != nil {
		t.Fatal(err)
	}
	shaped := SearchRequest{Query: Input{SMILES: "OCCC"}, Geometry: Geometry{Torsions: []TorsionRange{{Atoms: [4]int{1, 2, 3, 4}, Min: 0, Max: 180}}}}
	hits := allRows(t, r.Search(ctx, shaped))

	t.Run("pages of a shape add up", func(t *testing.T) {
		req, got := shaped, []Hit(nil)
		for req.Limit = 300; ; req.After = got[len(got)-1].Conformer {
			page := allRows(t, r.Search(ctx, req))
			if got = append(got, page...); len(page) < req.Limit {
				break
			}
		}
		d, err := r.Torsions(ctx, TorsionsRequest{Query: shaped.Query, Geometry: shaped.Geometry})
		if len(hits) < n/3 || len(hits) > 2*n/3 || !reflect.DeepEqual(got, hits) || err != nil || d.Conformers != len(hits) {
			t.Errorf("%d hits, %d by pages, %d in the histogram (%v)", len(hits), len(got), d.Conformers, err)
		}
	})
	t.Run("a first page reads little", func(t *testing.T) {
		reads(t, stored.ConformerKind, shape.RunLength)
		reads(t, stored.SubmissionKind, 0)
		req := shaped
		req.Limit = 10
		allRows(t, r.Search(ctx, req))
		if got := allRows(t, r.Search(ctx, SearchRequest{Query: shaped.Query})); len(got) != 1 || got[0].Name != "m1" {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("a limit keeps the best", func(t *testing.T) {
		for _, req := range []NearRequest{{Conformer: id + ".7"}, {Conformer: id + ".2000", Within: new(90.0)}} {
			all := allRows(t, r.Near(ctx, req))
			for _, req.Limit = range []int{1, 5, 40} {
				want := slices.Clone(all[:req.Limit])
				want[req.Limit-1].More = true
				if got := allRows(t, r.Near(ctx, req)); !reflect.DeepEqual(got, want) {
					t.Errorf("near %s with the limit %d differs from the whole list", req.Conformer, req.Limit)
				}
			}
		}
		example := func(limit int) []Hit {
			return allRows(t, r.Search(ctx, SearchRequest{Query: file(chainModels(t, 1)), Example: &Example{}, Limit: limit}))
		}
		if all := example(0); len(all) != n || !reflect.DeepEqual(example(5), all[:5]) {
			t.Errorf("the first page by example differs from the start of all %d", len(all))
		}
	})
	t.Run("show cuts and counts", func(t *testing.T) {
		reads(t, stored.SubmissionKind, n+10)
		c, err := r.Show(ctx, ShowRequest{ID: id, Limit: 2})
		var history []string
		for _, e := range c.History {
			history = append(history, e.Action+" "+e.Name)
		}
		if err != nil || c.Omitted != (Omitted{Synonyms: n - 3, Properties: n - 2, Conformers: n - 2, History: n - 2}) ||
			!slices.Equal(c.Synonyms, []string{"m2", "m3"}) || len(c.Conformers) != 2 ||
			!slices.Equal(c.Properties, []Property{{"energy", "1"}, {"energy", "2"}, {"colour", "red"}}) ||
			!slices.Equal(history, []string{"submitted m1", "submitted m2", "annotated "}) {
			t.Errorf("got %+v, %v", c, err)
		}
	})
	t.Run("an export of hits reads the history once", func(t *testing.T) {
		reads(t, stored.SubmissionKind, n+10)
		req := ExportRequest{Format: "sdf"}
		for _, hit := range hits[:100] {
			req.IDs = append(req.IDs, hit.Conformer)
		}
		for i, piece := range allRows(t, r.Export(ctx, req)) {
			if !strings.HasPrefix(piece.Text, hits[i].Name+"\n") || strings.Count(piece.Text, "<energy>") != 1 || strings.Contains(piece.Text, record.SynonymField) {
				t.Fatalf("%s has what belongs to other conformers:\n%.3000s", piece.ID, piece.Text)
			}
		}
	})
	t.Run("a whole export comes in pieces and reads back", func(t *testing.T) {
		var text strings.Builder
		for i, piece := range allRows(t, r.Export(ctx, ExportRequest{Format: "sdf", All: true})) {
			if text.WriteString(piece.Text); (piece.ID == id) != (i == 0) || strings.Count(piece.Text, "$$$$") > export.PieceModels+1 {
				t.Errorf("piece %d, %q, has %d bytes", i, piece.ID, len(piece.Text))
			}
		}
		entries := allRows(t, r.Lookup(ctx, LookupRequest{Inputs: []Input{file(text.String())}}))
		for i, e := range entries {
			if len(entries) != n || e.Conformer != ids.Conformer(1, uint64(i+1)) || e.Name != fmt.Sprint("m", i+1) {
				t.Fatalf("record %d of %d is %+v", i+1, len(entries), e)
			}
		}
	})
	t.Run("the text index reads the history once", func(t *testing.T) {
		reads(t, stored.SubmissionKind, n+10)
		row := *indexes.Text.Row
		row.Batch = 100
		if err := r.indexes.Follower(&row).Update(ctx); err != nil {
			t.Fatal(err)
		}
	})
	t.Run("and still follows it", func(t *testing.T) {
		if _, err := r.Annotate(ctx, AnnotateRequest{ID: id, DropSynonyms: []string{"m1"}}); err != nil {
			t.Fatal(err)
		}
		for where, want := range map[string]int{"m1": 0, "m2000 colour:red": 1} {
			got := allRows(t, r.Search(ctx, SearchRequest{Query: shaped.Query, Filter: Filter{Where: where}}))
			if len(got) != want || want > 0 && got[0].Name != "m2" {
				t.Errorf("%s: got %+v", where, got)
			}
		}
	})
}
