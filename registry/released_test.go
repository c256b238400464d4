package registry

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/internal/effort"
	"github.com/conreg/conreg/internal/testkit/cluster"
)

// released returns a file of fixtures/registry1, unpacked.
func released(t *testing.T, name string) []byte {
	t.Helper()
	packed := must(os.ReadFile("../fixtures/registry1/" + name + ".gz"))(t)
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(packed)))(t)))(t)
}

func releasedDirectory(t *testing.T) string {
	root, archive := t.TempDir(), tar.NewReader(bytes.NewReader(released(t, "directory.tar")))
	for {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return filepath.Join(root, "registry")
		}
		if path := filepath.Join(root, entry.Name); entry.Typeflag == tar.TypeDir {
			err = os.MkdirAll(path, 0o777)
		} else {
			err = os.WriteFile(path, must(io.ReadAll(archive))(t), 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func releasedDatabase(t *testing.T, c *cluster.Cluster) string {
	url := c.Empty(t)
	cluster.Exec(t, url, string(released(t, "postgres.sql")))
	return url
}

// mustBeWhole holds a registry against what the release dumped and exported of it.
func mustBeWhole(t *testing.T, place string, format int) {
	t.Helper()
	ctx := t.Context()
	r := must(Open(ctx, place, Options{Mode: ReadOnly, Cache: t.TempDir()}))(t)
	defer r.Close()
	if dumpText(t, r) != string(released(t, "dump")) {
		t.Error("its dump is not the released one")
	}
	var exported strings.Builder
	for _, piece := range allRows(t, r.Export(ctx, ExportRequest{Format: "sdf", All: true, Filter: Filter{Retired: true}})) {
		exported.WriteString(piece.Text)
	}
	if exported.String() != string(released(t, "export.sdf")) {
		t.Error("its export is not the released one")
	}
	if found := allRows(t, r.Find(ctx, FindRequest{Filter: Filter{Where: "größe"}})); len(found) != 1 || found[0].ID != "CR-000001" {
		t.Errorf("a synonym finds %+v", found)
	}
	if hits := allRows(t, r.Search(ctx, SearchRequest{Query: Input{SMILES: "[OH]CC[NH2]"}})); len(hits) == 0 || idOf(t, r, "OCCN") != "CR-000048" {
		t.Errorf("aminoethanol is not found: %+v", hits)
	}
	if report := must(r.Check(ctx, CheckRequest{Deep: true}))(t); !report.OK || report.ReadDifferentlyCount > 0 {
		t.Errorf("%+v", report)
	}
	if stats := must(r.Stats(ctx))(t); stats.Format != format {
		t.Errorf("format %d, want %d", stats.Format, format)
	}
}

// mustUpgradeOnWriting registers what is there, which upgrades nothing, and then something new.
func mustUpgradeOnWriting(t *testing.T, place string) {
	t.Helper()
	ctx := t.Context()
	var notices []string
	r := must(Open(ctx, place, Options{Cache: t.TempDir(), Notify: func(text string) {
		if strings.Contains(text, "format") {
			notices = append(notices, text)
		}
	}}))(t)
	defer r.Close()
	allRows(t, r.Register(ctx, RegisterRequest{Inputs: Files(frozen + "golden.sdf")}))
	if stats := must(r.Stats(ctx))(t); stats.Format != 1 || len(notices) > 0 {
		t.Errorf("with nothing to add: format %d, %q", stats.Format, notices)
	}
	verdicts := allRows(t, r.Register(ctx, RegisterRequest{Inputs: SMILES("NCCO", "ClCCCCCCBr")}))
	if verdicts[0].ID != "CR-000048" || verdicts[1].ID != "CR-000049" || len(notices) != 1 {
		t.Errorf("%+v, %q", verdicts, notices)
	}
	was := dumpRecords(string(released(t, "dump")))
	if !slices.Equal(dumpRecords(dumpText(t, r))[:len(was)], was) {
		t.Error("the earlier records have changed")
	}
	if report := must(r.Check(ctx, CheckRequest{Deep: true}))(t); !report.OK || must(r.Stats(ctx))(t).Format != 2 {
		t.Errorf("%+v", report)
	}
}

func mustUpgrade(t *testing.T, place string) {
	t.Helper()
	r := must(Open(t.Context(), place, Options{Mode: ReadWrite, Cache: t.TempDir()}))(t)
	first, second := must(r.Upgrade(t.Context()))(t), must(r.Upgrade(t.Context()))(t)
	if err := r.Close(); err != nil || first != (Upgraded{1, 2}) || second != (Upgraded{2, 2}) {
		t.Errorf("%+v, then %+v, %v", first, second, err)
	}
	mustBeWhole(t, place, 2)
}

func TestReleasedDirectory(t *testing.T) {
	dir := releasedDirectory(t)
	file := filepath.Join(dir, storeFile)
	before := must(os.ReadFile(file))(t)
	mustBeWhole(t, dir, 1)
	if !bytes.Equal(must(os.ReadFile(file))(t), before) {
		t.Error("reading it changed it")
	}
	mustUpgrade(t, dir)

	// A commit ends by writing one of the two first pages. Killed at any earlier point,
	// an upgrade leaves those as they were, and some or all of its other pages.
	const metaPages = 2 * 4096
	killed := must(os.ReadFile(file))(t)
	copy(killed, before[:metaPages])
	if err := os.WriteFile(file, killed, 0o666); err != nil {
		t.Fatal(err)
	}
	mustBeWhole(t, dir, 1)
	mustUpgradeOnWriting(t, dir)
}

func TestReleasedDirectoryThatCannotBeWritten(t *testing.T) {
	dir := releasedDirectory(t)
	setModes := func(directories, files os.FileMode) {
		err := filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
			if err == nil && entry.IsDir() {
				return os.Chmod(path, directories)
			}
			return errors.Join(err, os.Chmod(path, files))
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	setModes(0o555, 0o444) // which binds every user but root
	defer setModes(0o755, 0o644)
	mustBeWhole(t, dir, 1)
}

func TestReleasedBackup(t *testing.T) {
	for _, next := range []func(*testing.T, string){mustUpgrade, mustUpgradeOnWriting} {
		dir := t.TempDir()
		if err := Restore(t.Context(), dir, bytes.NewReader(released(t, "backup"))); err != nil {
			t.Fatal(err)
		}
		mustBeWhole(t, dir, 1)
		next(t, dir)
	}
}

func TestReleasedDump(t *testing.T) {
	dir := t.TempDir()
	must(Load(t.Context(), dir, Input{Reader: bytes.NewReader(released(t, "dump"))}, Options{}))(t)
	mustBeWhole(t, dir, 2)
}

func TestReleasedDatabase(t *testing.T) {
	c := cluster.Start(t)
	url := releasedDatabase(t, c)
	mustBeWhole(t, url, 1)
	mustUpgradeOnWriting(t, url)

	// An upgrade that was killed may have made its table, and no more.
	url = releasedDatabase(t, c)
	cluster.Exec(t, url, `CREATE TABLE conreg_name (high bigint, low bigint, compound bigint NOT NULL, PRIMARY KEY (high, low))`)
	mustBeWhole(t, url, 1)
	other := must(Open(t.Context(), url, Options{Cache: t.TempDir()}))(t)
	defer other.Close()
	mustUpgrade(t, url)
	if v := allRows(t, other.Register(t.Context(), RegisterRequest{Inputs: SMILES("ClCCCCCCBr")})); v[0].ID != "CR-000049" {
		t.Errorf("a node that was open meanwhile registers %+v", v)
	}

	// A writer without the right to make tables waits for the upgrade, and then may use the new one.
	url = releasedDatabase(t, c)
	_, schema, _ := strings.Cut(url, "search_path=")
	cluster.Exec(t, url, fmt.Sprintf(`CREATE ROLE clerk LOGIN PASSWORD '%s'; GRANT USAGE ON SCHEMA %s TO clerk;
		GRANT SELECT, INSERT ON ALL TABLES IN SCHEMA %[2]s TO clerk; GRANT UPDATE ON conreg_head TO clerk`, cluster.Password, schema))
	clerk := must(Open(t.Context(), strings.Replace(url, "tester", "clerk", 1), Options{Cache: t.TempDir()}))(t)
	defer clerk.Close()
	note := AnnotateRequest{ID: "CR-2", Synonyms: []string{"second"}}
	if _, err := clerk.Annotate(t.Context(), note); err == nil || !strings.Contains(err.Error(), "conreg upgrade") {
		t.Errorf("before the upgrade: %v", err)
	}
	mustUpgrade(t, url)
	if must(clerk.Annotate(t.Context(), note))(t); !must(clerk.Check(t.Context(), CheckRequest{}))(t).OK {
		t.Error("the check fails")
	}

	url = c.Empty(t)
	must(Load(t.Context(), url, Input{Reader: bytes.NewReader(released(t, "dump"))}, Options{Cache: t.TempDir()}))(t)
	mustBeWhole(t, url, 2)
}

func TestDamagedStoreIsNeitherBackedUpNorUpgraded(t *testing.T) {
	dir := releasedDirectory(t)
	file := filepath.Join(dir, storeFile)
	damaged := bytes.ReplaceAll(must(os.ReadFile(file))(t), []byte("Acme"), []byte("Acne"))
	if err := os.WriteFile(file, damaged, 0o666); err != nil {
		t.Fatal(err)
	}
	r := must(Open(t.Context(), dir, Options{}))(t)
	defer r.Close()
	var backup bytes.Buffer
	if err := r.Backup(t.Context(), &backup); !errors.Is(err, ErrDamaged) || backup.Len() > 0 {
		t.Errorf("backup wrote %d bytes: %v", backup.Len(), err)
	}
	if _, err := r.Upgrade(t.Context()); !errors.Is(err, ErrDamaged) || !bytes.Equal(must(os.ReadFile(file))(t), damaged) {
		t.Errorf("upgrade: %v", err)
	}
}

// cageSMILES returns a ring of carbon atoms with random chords, whose rings take long to list.
func cageSMILES(atoms int) string {
	m := &mol.Molecule{Atoms: make([]mol.Atom, atoms)}
	order := rand.New(rand.NewPCG(1, 2)).Perm(atoms)
	for i := range atoms {
		m.Atoms[i] = mol.Atom{Element: mol.C, Hydrogens: 2}
		m.Bonds = append(m.Bonds, mol.Bond{A: int32(i), B: int32((i + 1) % atoms), Order: 1})
	}
	for pair := range slices.Chunk(order, 2) {
		if apart := (pair[0] - pair[1] + atoms) % atoms; apart > 1 && apart < atoms-1 {
			m.Atoms[pair[0]].Hydrogens, m.Atoms[pair[1]].Hydrogens = 1, 1
			m.Bonds = append(m.Bonds, mol.Bond{A: int32(pair[0]), B: int32(pair[1]), Order: 1})
		}
	}
	m.Atoms[order[0]].Element = mol.ElementOf("Si") // which spares the numbering a search
	m.Link()
	return smiles.String(m)
}

// The release had no limit on the work of listing rings.
func TestStoredStructurePastALimitIsStillServed(t *testing.T) {
	ctx, cage := t.Context(), SMILES(cageSMILES(19800))
	r := must(Open(ctx, t.TempDir(), Options{}))(t)
	defer r.Close()
	if v := allRows(t, r.Register(ctx, RegisterRequest{Inputs: cage})); !strings.Contains(v[0].Error, "limit of effort") {
		t.Fatalf("it is not past the limit: %s, %.200s", v[0].Status, v[0].Error)
	}
	for _, err := range r.Register(effort.Lift(ctx), RegisterRequest{Inputs: cage}) {
		if err != nil {
			t.Fatal(err)
		}
		break // before it is indexed
	}
	if hits := allRows(t, r.Search(ctx, SearchRequest{Query: Input{SMILES: "CCC"}})); len(hits) != 1 {
		t.Errorf("%d hits", len(hits))
	}
	if hits := allRows(t, r.Similar(ctx, SimilarRequest{ID: "CR-1"})); len(hits) != 1 {
		t.Errorf("%d similar", len(hits))
	}
}
