package registry

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// modelled is a registry beside a plain account of what it must hold. A compound is
// a chain of some length between two groups, which can be written from either end.
type modelled struct {
	*testing.T
	random  *rand.Rand
	dir     string
	r       *Registry
	ids     map[chain]string
	retired map[string]bool
	order   []chain
}

type chain struct {
	ends    [2]string
	carbons int
}

func (m *modelled) must(err error) {
	m.Helper()
	if err != nil {
		m.Fatal(err)
	}
}

func (m *modelled) draw() (chain, string) {
	groups := []string{"Br", "Cl", "F", "O"}
	c := chain{[2]string{groups[m.random.IntN(4)], groups[m.random.IntN(4)]}, 1 + m.random.IntN(8)}
	text := c.ends[0] + strings.Repeat("C", c.carbons) + c.ends[1]
	slices.Sort(c.ends[:])
	return c, text
}

func (m *modelled) register() {
	var chains []chain
	var texts []string
	for range 1 + m.random.IntN(5) {
		c, text := m.draw()
		chains, texts = append(chains, c), append(texts, text)
	}
	for i, v := range allRows(m.T, m.r.Register(m.Context(), RegisterRequest{Inputs: SMILES(texts...)})) {
		_, known := m.ids[chains[i]]
		if !known {
			m.order = append(m.order, chains[i])
			m.ids[chains[i]] = fmt.Sprintf("CR-%06d", len(m.order))
		}
		if v.ID != m.ids[chains[i]] || known != (v.Status == StatusExisting) {
			m.Fatalf("%s: %+v, want %s", texts[i], v, m.ids[chains[i]])
		}
	}
}

func (m *modelled) lookup() {
	c, text := m.draw()
	got := allRows(m.T, m.r.Lookup(m.Context(), LookupRequest{Inputs: SMILES(text)}))[0]
	if got.ID != m.ids[c] || (got.Retired != nil) != m.retired[got.ID] {
		m.Fatalf("%s: %+v, want %q", text, got, m.ids[c])
	}
}

func (m *modelled) search() {
	c, _ := m.draw()
	var want, got []string
	for _, held := range m.order {
		if slices.Contains(held.ends[:], c.ends[0]) && held.carbons >= c.carbons && !m.retired[m.ids[held]] {
			want = append(want, m.ids[held])
		}
	}
	query := c.ends[0] + strings.Repeat("C", c.carbons)
	for _, hit := range allRows(m.T, m.r.Search(m.Context(), SearchRequest{Query: Input{SMILES: query}})) {
		got = append(got, hit.ID)
	}
	if !slices.Equal(got, want) {
		m.Fatalf("%s: %v, want %v", query, got, want)
	}
}

func (m *modelled) retire() {
	id := m.ids[m.order[m.random.IntN(len(m.order))]]
	_, err := m.r.Retire(m.Context(), RetireRequest{ID: id, Reason: "test", Undo: m.retired[id]})
	m.must(err)
	m.retired[id] = !m.retired[id]
}

// reopen goes on with the registry as it is, without its indexes, or restored.
func (m *modelled) reopen() {
	var backup bytes.Buffer
	m.must(m.r.Backup(m.Context(), &backup))
	m.must(m.r.Close())
	switch m.random.IntN(3) {
	case 0:
		m.must(os.RemoveAll(filepath.Join(m.dir, indexFolder)))
	case 1:
		m.dir = m.TempDir()
		m.must(Restore(m.Context(), m.dir, &backup))
	}
	m.open()
}

func (m *modelled) open() {
	var err error
	m.r, err = Open(m.Context(), m.dir, Options{})
	m.must(err)
}

func TestRandomOperationsAgainstAModel(t *testing.T) {
	m := &modelled{T: t, random: rand.New(rand.NewPCG(8, 8)), dir: t.TempDir(), ids: map[chain]string{}, retired: map[string]bool{}}
	m.open()
	m.register()
	operations := []func(){m.register, m.register, m.lookup, m.lookup, m.search, m.search, m.retire, m.reopen}
	for range 200 {
		operations[m.random.IntN(len(operations))]()
	}
	if report, err := m.r.Check(t.Context(), CheckRequest{Deep: true}); err != nil || !report.OK {
		t.Errorf("%+v, %v", report, err)
	}
	m.must(m.r.Close())
}
