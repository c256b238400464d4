package molfile_test

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/internal/check"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
)

// alanine is the L zwitterion.
const alanine = `alanine
  conreg            2D

  6  5  0  0  1  0  0  0  0  0999 V2000
    0.0000    0.0000    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
    0.0000    1.5000    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
   -1.2990   -0.7500    0.0000 N   0  3  0  0  0  0  0  0  0  0  0  0
    1.2990   -0.7500    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0
    2.5981    0.0000    0.0000 O   0  5  0  0  0  0  0  0  0  0  0  0
    1.2990   -2.2500    0.0000 O   0  0  0  0  0  0  0  0  0  0  0  0
  1  2  1  1
  1  3  1  0
  1  4  1  0
  4  5  1  0
  4  6  2  0
M  CHG  2   3   1   5  -1
M  END
> <batch>
B-17

$$$$
`

const lAlanine = "C[C@H]([NH3+])C([O-])=O"

func parse(t *testing.T, s string) *record.Record {
	t.Helper()
	rec := new(record.Record)
	if err := new(molfile.Parser).Parse(s, rec); err != nil {
		t.Fatalf("%v in\n%s", err, s)
	}
	return rec
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(alanine) }

func editAll(pattern, with string) string {
	return regexp.MustCompile("(?m)"+pattern).ReplaceAllString(alanine, with)
}

// v2000 writes atoms given as "symbol x y [numbers…]" and bonds given as their
// numbers, both parted by commas, and then property lines.
func v2000(atoms, bonds string, properties ...string) string {
	var lines []string
	columns := func(words []string) (s string) {
		for _, w := range words {
			s += fmt.Sprintf("%3s", w)
		}
		return s
	}
	for atom := range strings.SplitSeq(atoms, ",") {
		w := append(strings.Fields(atom), "0")
		var x, y float64
		_, _ = fmt.Sscan(w[1]+" "+w[2], &x, &y)
		lines = append(lines, fmt.Sprintf("%10.4f%10.4f    0.0000 %-3s%s", x, y, w[0], columns(w[3:])[1:]))
	}
	n := len(lines)
	for bond := range strings.FieldsFuncSeq(bonds, func(r rune) bool { return r == ',' }) {
		lines = append(lines, columns(strings.Fields(bond)))
	}
	return fmt.Sprintf("\n\n\n%3d%3d  0  0  0  0  0  0  0  0999 V2000\n", n, len(lines)-n) +
		strings.Join(slices.Concat(lines, properties, []string{"M  END\n"}), "\n")
}

func v3000(entries ...string) string {
	return "\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 " + strings.Join(entries, "\nM  V30 ") + "\nM  V30 END CTAB\nM  END\n"
}

func TestDamagedFilesReadAsTheCleanOne(t *testing.T) {
	for name, s := range map[string]string{
		"clean":                     alanine,
		"comment line trimmed":      edit("2D\n\n", "2D\n"),
		"blank lines on top":        "\n\n" + alanine,
		"blank on top, no comment":  "\n" + edit("2D\n\n", "2D\n"),
		"counts line shifted left":  edit("  6  5  0  0  1", "6  5  0  0  1"),
		"counts shifted right":      edit("  6  5  0  0  1", "    6  5  0  0  1"),
		"counts without a tag":      edit("  0  0  1  0  0  0  0  0999 V2000", ""),
		"tag in lower case":         edit("V2000", "v2000"),
		"short atom lines":          editAll(`( [CNO]) .*$`, "$1"),
		"short bond lines":          editAll(`^(  [14]  \d  \d)  0$`, "$1"),
		"stray blank lines":         strings.Replace(editAll(`\n`, "\n\n"), "\n\n", "\n", 3),
		"every line trimmed":        editAll(`^ +`, ""),
		"trailing spaces":           editAll(`$`, "  "),
		"spaces collapsed":          editAll(` +`, " "),
		"tabs":                      editAll(`(\d) +`, "$1\t"),
		"decimal commas":            editAll(`(\d)\.`, "$1,"),
		"no $$$$":                   edit("\n$$$$\n", ""),
		"no M  END":                 edit("M  END\n", ""),
		"charges in the atom block": edit("M  CHG  2   3   1   5  -1\n", ""),
		"stale atom block charge":   edit("1.5000    0.0000 C   0  0", "1.5000    0.0000 C   0  3"),
		"touching coordinates":      far(),
		"header tag lies":           edit("2D", "3D"),
		"unknown property":          edit("M  END", "M  ZZC   1 7\nV    1 note\nM  END"),
		"numbered field header":     edit("> <batch>", ">  25  <batch>  (MD-1)"),
	} {
		t.Run(name, func(t *testing.T) {
			rec := parse(t, s)
			check.Compound(t, &rec.Molecule, lAlanine)
			if want := []record.Property{{Name: "batch", Value: "B-17"}}; rec.Name != "alanine" || !slices.Equal(rec.Properties, want) {
				t.Errorf("got the name %q and the properties %q", rec.Name, rec.Properties)
			}
		})
	}
}

// far moves alanine so far down that y touches x.
func far() string {
	return regexp.MustCompile(`(?m)^.{20}    0\.0000 `).ReplaceAllStringFunc(alanine, func(s string) string {
		var x, y float64
		_, _ = fmt.Sscan(s, &x, &y)
		return fmt.Sprintf("%10.4f%10.4f%s", x, y-20000, s[20:])
	})
}

func TestTitleLineTrimmedAway(t *testing.T) {
	for _, header := range []string{"  conreg            2D\n\n", "RDKit          2D\n\n", "\n", ""} {
		rec := parse(t, header+alanine[strings.Index(alanine, "  6  5"):])
		check.Compound(t, &rec.Molecule, lAlanine)
		check.Noted(t, rec.Notes, "header has")
		if rec.Name != "" {
			t.Errorf("%q gave the name %q", header, rec.Name)
		}
	}
}

func TestNumbersTouchPast99Atoms(t *testing.T) {
	var atoms, bonds []string
	for i := range 120 {
		atoms, bonds = append(atoms, fmt.Sprint("C ", i, i%2)), append(bonds, fmt.Sprint(i, i+1, 1))
	}
	s := v2000(strings.Join(atoms, ","), strings.Join(bonds[1:], ","))
	for _, s := range []string{s, regexp.MustCompile(`(?m)^ +`).ReplaceAllString(s, "")} {
		check.Compound(t, &parse(t, s).Molecule, strings.Repeat("C", 120))
	}
}

const (
	hexagon  = "C 0 1.5, C 1.3 .75, C 1.3 -.75, C 0 -1.5, C -1.3 -.75"
	pentagon = "N 0 1.3, C 1.2 .4, C .75 -1, C -.75 -1, C -1.2 .4"
	ring5    = "1 2 4, 2 3 4, 3 4 4, 4 5 4, 5 1 4"
	ring6    = "1 2 4, 2 3 4, 3 4 4, 4 5 4, 5 6 4, 6 1 4"
	butene   = "C 0 0, C 1.3 .75, C 2.6 0, C 3.9 .75"
	halo     = "C 0 0, F 0 1.5, Cl -1.3 -.75, Br 1.3 -.75"
	cross    = "C 0 0, F 0 1.5, Cl -1.5 0, Br 1.5 0, I 0 -1.5"
	allene   = "C 0 0, C 1.5 0, C 3 0, F -.75 1.3, Cl 3.75 1.3"
)

func TestWhatTheFieldsMean(t *testing.T) {
	for _, c := range []struct{ name, text, want, note string }{
		{"D and T", v2000("C 0 0, D 1 0, T 0 1", "1 2 1, 1 3 1"), "[2H]C[3H]", ""},
		{"mass difference", v2000("C 0 0 1, Cl 1.5 0 2", "1 2 1"), "[13CH3][37Cl]", ""},
		{"M  ISO", v2000("C 0 0 1", "", "M  ISO  1   1  14"), "[14CH4]", ""},
		{"charge code 4", v2000("C 0 0 0 4, C 1.5 0", "1 2 1"), "[CH2]C", ""},
		{"triplet", v2000("C 0 0", "", "M  RAD  1   1   3"), "[CH2]", ""},
		{"valence field", v2000("S 0 0 0 0 0 0 0 4, F 1 0", "1 2 1"), "[SH3]F", ""},
		{"zero valence", v2000("C 0 0 0 0 0 0 0 15", ""), "[C]", ""},
		{"metal without hydrogens", v2000("Na 0 0", ""), "[Na]", ""},
		{"metal hydride by valence", v2000("Na 0 0 0 0 0 0 0 1", ""), "[NaH]", ""},
		{"phosphine ligand", v2000("P 0 0, Pd 1 0, F 0 1, F -1 0, F 0 -1", "1 2 1, 1 3 1, 1 4 1, 1 5 1"), "F[P](F)(F)[Pd]", ""},
		{"capitals", v2000("C 0 0, CL 1 0", "1 2 1"), "CCl", ""},
		{"aromatic pyridine", v2000(hexagon+", N -1.3 .75", ring6), "c1ccncc1", ""},
		{"aromatic pyrrole", v2000(pentagon, ring5), "c1cc[nH]c1", "hydrogen is added to atom 1"},
		{"aromatic imidazole", v2000("N 0 1.3, C 1.2 .4, N .75 -1, C -.75 -1, C -1.2 .4", ring5), "c1c[nH]cn1", "hydrogen is added"},
		{"mass difference of bromine", v2000("Br 0 0 1", ""), "[81BrH]", "rounded atomic weight"},
		{"overruled charge", v2000("N 0 0 0 3, O 3 0", "", "M  CHG  1   2  -1"), "N.[OH-]", "atom 1 is dropped"},
		{"aromatic with Marvin's hydrogen", v2000("N 0 1.3, C 1.2 .4, N .75 -1, C -.75 -1, C -1.2 .4, C -1.5 -2", ring5+", 4 6 1",
			"M  STY  1   1 DAT", "M  SAL   1  1   1", "M  SDT   1 MRV_IMPLICIT_H", "M  SED   1 IMPL_H1"), "Cc1c[nH]cn1", ""},
		{"dative", v2000("N 0 0, B 1.5 0", "1 2 9"), "[NH3+][BH3-]", "dative bond"},
		{"hydrogen bond", v2000("O 0 0, O 3 0", "1 2 10"), "O.O", "hydrogen bond"},
		{"abbreviation Sgroup", v2000("C 0 0, O 1.5 0, C 2 1", "1 2 1, 2 3 1", "M  STY  1   1 SUP", "M  SAL   1  2   2   3", "M  SMT   1 OMe"), "COC", ""},
		{"alias", v2000("C 0 0, C 1.5 0", "1 2 1", "A    2", "NHBoc"), "CNC(=O)OC(C)(C)C", "NHBoc at atom 2 is expanded"},
		{"alias with a charge inside", v2000("C 0 0, C 1.5 0", "1 2 1", "A    2", `O\s2\nN`), "C[N+](=O)[O-]", "expanded"},
		{"alias that is an element", v2000("C 0 0, C 1.5 0", "1 2 1", "A    2", "Br"), "CBr", "alias Br"},
		{"alias that numbers the atom", v2000("C 0 0, N 1.5 0", "1 2 1", "A    2", "N3"), "CN", ""},
		{"label beside a centre", v2000("C 0 0, F 0 1.5, Cl -1.3 -.75, Ph 1.3 -.75", "1 2 1 1, 1 3 1, 1 4 1"), "F[C@H](Cl)c1ccccc1", "Ph"},

		{"wedge", v2000(halo, "1 2 1 1, 1 3 1, 1 4 1"), "F[C@H](Cl)Br", ""},
		{"hash", v2000(halo, "1 2 1 6, 1 3 1, 1 4 1"), "F[C@@H](Cl)Br", ""},
		{"wavy", v2000(halo, "1 2 1 4, 1 3 1 1, 1 4 1"), "FC(Cl)Br", ""},
		{"wedge drawn backwards", v2000(halo, "2 1 1 1, 1 3 1, 1 4 1"), "FC(Cl)Br", "narrow end is at atom 2"},
		{"contradiction", v2000(halo, "1 2 1 1, 1 3 1 6, 1 4 1"), "FC(Cl)Br", "contradict"},
		{"T, wedge as an arm", v2000("C 0 0, F -1.5 0, Cl 0 -1.5, Br 1.5 0", "1 2 1 1, 1 3 1, 1 4 1"), "F[C@H](Cl)Br", ""},
		{"T, wedge as the stem", v2000("C 0 0, F 1.5 0, Cl 0 1.5, Br -1.5 0", "1 2 1, 1 3 1 1, 1 4 1"), "F[C@@H](Cl)Br", "drawn as a T"},
		{"Fischer cross", v2000(cross, "1 2 1 6, 1 3 1 1, 1 4 1 1, 1 5 1 6"), "F[C@](Cl)(Br)I", ""},
		{"neighbouring wedges alike", v2000(cross, "1 2 1 1, 1 3 1 1, 1 4 1, 1 5 1"), "FC(Cl)(Br)I", "contradict"},
		{"sulfoxide", v2000("S 0 0, O 0 1.5, C -1.3 -.75, Cl 1.3 -.75", "1 2 2, 1 3 1 1, 1 4 1"), "O=[S@](C)Cl", ""},
		{"odd parity", v2000("C 0 0 0 0 1, F 0 0, Cl 0 0, Br 0 0", "1 2 1, 1 3 1, 1 4 1"), "[H][C@](F)(Cl)Br", "parities"},
		{"even parity, hydrogen first", v2000("H 0 -1, C 0 0 0 0 2, F 0 1, Cl -1 0, Br 1 0", "1 2 1, 2 3 1, 2 4 1, 2 5 1"), "[H][C@@](F)(Cl)Br", "parities"},
		{"wedge overrules parity", v2000("C 0 0 0 0 1"+halo[5:], "1 2 1 6, 1 3 1, 1 4 1"), "F[C@@H](Cl)Br", ""},
		{"trans", v2000(butene, "1 2 1, 2 3 2, 3 4 1"), "C/C=C/C", ""},
		{"cis", v2000("C 0 0, C .75 1.3, C 2.25 1.3, C 3 0", "1 2 1, 2 3 2, 3 4 1"), `C/C=C\C`, ""},
		{"crossed", v2000(butene, "1 2 1, 2 3 2 3, 3 4 1"), "CC=CC", ""},
		{"wavy beside a double bond", v2000(butene, "2 1 1 4, 2 3 2, 3 4 1"), "CC=CC", ""},
		{"double bond drawn straight", v2000("C 0 0, C 1.5 0, C 3 0, C 4 1", "1 2 1, 2 3 2, 3 4 1"), "CC=CC", ""},
		{"allene", v2000(allene, "1 2 2, 2 3 2, 1 4 1 1, 3 5 1"), "F[CH]=[C@]=[CH]Cl", ""},
		{"butatriene", v2000("C 0 0, C 1.5 0, C 3 0, C 4.5 0, F -.75 1.3, F 5.25 1.3", "1 2 2, 2 3 2, 3 4 2, 1 5 1, 4 6 1"), `F/C=C=C=C\F`, ""},
		{"wedges on SF5", v2000("S 0 0, C 1 0, F -1 0, F .5 1, F -.5 1, F .5 -1, F -.5 -1", "1 2 1, 1 3 1, 1 4 1 1, 1 5 1 6, 1 6 1 1, 1 7 1 6"), "CS(F)(F)(F)(F)F", ""},

		{"V3000 keywords, gaps and continuation", v3000("COUNTS 3 2 0 0 0", "BEGIN ATOM", "7 C 0 0 0 0 MA-", "SS=13", "2 O 1.5 0 0 0 -", "CHG=-1",
			"40 C 0 1.5 0 0 RAD=2", "END ATOM", "BEGIN BOND", "1 1 7 2", "9 1 40 7", "END BOND"), "[CH2][13CH2][O-]", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			rec := parse(t, c.text)
			check.Compound(t, &rec.Molecule, c.want)
			check.Noted(t, rec.Notes, c.note)
		})
	}
}

func grouped(z string, collection ...string) string {
	return v3000(slices.Concat([]string{"COUNTS 4 3 0 0 0", "BEGIN ATOM", "1 C 0 0 0 0", "2 F 0 1.3 " + z + " 0", "3 Cl -1.5 -.9 0 0", "4 Br 1.6 -.9 0 0", "END ATOM",
		"BEGIN BOND", "1 1 1 2 CFG=1", "2 1 1 3", "3 1 1 4", "END BOND", "BEGIN COLLECTION"}, collection, []string{"END COLLECTION"})...)
}

func TestStereoGroups(t *testing.T) {
	for _, z := range []string{"0", "1"} { // a drawing and a model
		for entry, want := range map[string]string{"ABS": "", "RAC1": " |&1:1|", "RAC0": " |&1:1|", "REL2": " |o1:1|"} {
			check.Compound(t, &parse(t, grouped(z, "MDLV30/STE"+entry+" ATOMS=(1 1)")).Molecule, "F[C@H](Cl)Br"+want)
		}
	}
}

func TestChiralFlag(t *testing.T) {
	unflagged := edit("  6  5  0  0  1", "  6  5  0  0  0")
	for _, c := range []struct {
		text    string
		racemic bool
		want    string
	}{
		{unflagged, false, lAlanine},
		{unflagged, true, lAlanine + " |&1:1|"},
		{alanine, true, lAlanine},
		{grouped("0", "MDLV30/STEABS ATOMS=(1 1)"), true, "F[C@H](Cl)Br"},
		{grouped("1"), true, "F[C@H](Cl)Br"},
	} {
		var rec record.Record
		if err := (&molfile.Parser{Racemic: c.racemic}).Parse(c.text, &rec); err != nil {
			t.Fatal(err)
		}
		check.Compound(t, &rec.Molecule, c.want)
	}
}

func TestGeometry(t *testing.T) {
	const bonds = "1 2 1, 1 3 1"
	for _, c := range []struct {
		name, text string
		want       mol.Geometry
	}{
		{"all at the origin", v2000("C 0 0, C 0 0", "1 2 1"), mol.NoCoords},
		{"planar water", v2000("O 0 0, H .96 0, H -.24 .93", bonds), mol.Model},
		{"drawn water", v2000("O 0 0, H 1.5 0, H -.75 1.3", bonds), mol.Drawing},
		{"physical, but hydrogens are left out", v2000("O 0 0, C 1.42 0, C -.53 1.32", bonds), mol.Drawing},
		{"flat CF4", v2000("C 0 0, F 1.32 0, F 0 1.32, F -1.32 0, F 0 -1.32", bonds+", 1 4 1, 1 5 1"), mol.Drawing},
		{"noise in z", edit("1.5000    0.0000", "1.5000    0.0001"), mol.Drawing},
		{"tagged 2D", edit("1.5000    0.0000", "1.2000    0.9000"), mol.Model},
	} {
		if got := parse(t, c.text).Molecule.Geometry; got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

const biphenyl = hexagon + ", C -1.3 .75, C 0 3, C 1.3 3.75, C 1.3 5.25, C 0 6, C -1.3 5.25, C -1.3 3.75, Br 2.6 1.5, Br -2.6 3, F -2.6 1.5"

func TestRefusalsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		text, cause string
		line        int // from 1
	}{
		{"\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n", "no atoms", 1},
		{"just\nsome\ntext\n", "no counts line", 1},
		{edit("  6  5", "  7  5"), "expected atom 7 of the 7", 11},
		{edit("  6  5", "  6  4"), "after the 6 atoms and 4 bonds", 15},
		{alanine[:strings.Index(alanine, "M  CHG")], "may be cut short", 15},
		{edit("  4  6  2", "  4  9  2"), "only atoms 1 to 6", 15},
		{edit("M  CHG  2", "M  CHG  3"), "pairs of atom and value", 16},
		{edit("   -1.2990", "       NaN"), "expected atom 3", 7},
		{edit("  4  5  1", "  4  5  3"), "valence", 8},
		{v2000("N 0 0, C 1 0, C 0 1, C -1 0", "1 2 2, 1 3 1, 1 4 1"), "needs a positive charge", 5},
		{v2000("C 0 0, R# 1 0", "1 2 1", "M  RGP  1   2   1"), "R groups", 6},
		{v2000("C 0 0, C 1 0", "1 2 1", "A    2", "R1"), "R groups (R1)", 6},
		{v2000("C 0 0, C 1 0", "1 2 1", "A    2", "Bz"), `"Bz" is neither`, 6},
		{v2000("C 0 0, Q 1 0", "1 2 1"), "query atoms (Q)", 6},
		{v2000("L 0 0", "", "M  ALS   1  2 F N   O   "), "atom list", 5},
		{v2000("C 0 0", "", "M  RBC  1   1   2"), "query atoms", 5},
		{v2000("C 0 0, C 1 0", "1 2 8"), `query bonds (here "any"`, 7},
		{v2000("C 0 0, C 1 0", "1 2 1 0 0 1"), "ring or chain", 7},
		{v2000("* 0 0, C 1 0", "1 2 1", "M  STY  1   1 SRU"), "polymers", 8},
		{v2000("Pt 0 0, Cl 1 0, Cl 0 1, N -1 0, N 0 -1", "1 2 1 1, 1 3 1, 1 4 1 6, 1 5 1"), "metal stereo", 5},
		{v2000(biphenyl, "1 2 1 1, 2 3 2, 3 4 1, 4 5 2, 5 6 1, 6 1 2, 1 7 1, 7 8 2, 8 9 1, 9 10 2, 10 11 1, 11 12 2, 12 7 1, 2 13 1, 12 14 1, 6 15 1"), "atropisomer", 5},
		{v2000("N 0 1.3, C 1.2 .4, N .75 -1, C -.75 -1, C -1.2 .4, C -1.5 -2", ring5+", 4 6 1"), "this nitrogen or atom 3", 5},
		{v3000("COUNTS 2 0 0 0 0", "BEGIN ATOM", "1 C 0 0 0 0", "END ATOM"), "COUNTS gives 2 atoms", 11},
		{v3000("BEGIN ATOM", "3 C 0 0 0 0", "3 C 1 0 0 0", "END ATOM"), "two atoms have the index 3", 8},
		{grouped("0", "MDLV30/STERAC1 ATOMS=(1 1)", "MDLV30/STEREL1 ATOMS=(1 1)"), "two stereo groups", 20},
	} {
		err := new(molfile.Parser).Parse(c.text, new(record.Record))
		check.Says(t, err, c.cause)
		if fault, ok := errors.AsType[*text.Fault](err); ok && fault.Line+1 != c.line {
			t.Errorf("%v: at line %d, want %d", err, fault.Line+1, c.line)
		}
	}
}

func TestFields(t *testing.T) {
	rec := parse(t, v2000("C 0 0", "", "M  STY  1   1 DAT", "M  SDT   1 purity", "M  SED   1 99%")+
		"> <a b>\n\none\n\ntwo\n> <IC50>\n>100\n\n> <empty>\n\n> DT7\nx\n\n> <a b>\nagain")
	want := []record.Property{{Name: "purity", Value: "99%"}, {Name: "a b", Value: "one\n\ntwo"}, {Name: "IC50", Value: ">100"}, {Name: "DT7", Value: "x"}, {Name: "a b", Value: "again"}}
	if !slices.Equal(rec.Properties, want) {
		t.Errorf("got %q, want %q", rec.Properties, want)
	}
	check.Noted(t, rec.Notes, "data Sgroup")
}

func TestTableKeepsQueryFeatures(t *testing.T) {
	for _, s := range []string{
		v2000("L 0 0, C 1 0 0 0 0 3", "1 2 6 0 0 2", "M  ALS   1  2 T N   O   ", "M  SUB  1   2  -1"),
		v3000("BEGIN ATOM", `1 "NOT [N,O]" 0 0 0 0`, "2 C 1 0 0 0 HCOUNT=2 SUBST=-1", "END ATOM", "BEGIN BOND", "1 6 1 2 TOPO=2", "END BOND"),
	} {
		molfile.CheckQueryFeatures(t, s)
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{alanine, grouped("1", "MDLV30/STERAC1 ATOMS=(1 1)"), v2000(pentagon, ring5), v2000(allene, "1 2 2, 2 3 2, 1 4 1 1, 3 5 1"),
		v2000("C 0 0, C 1 0", "1 2 9", "A    2", "Ph", "M  STY  1   1 DAT", "M  SAL   1  1   1", "M  SED   1 x", "M  ALS   1  2 F N   O")} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		var rec, again record.Record
		if new(molfile.Parser).Parse(s, &rec) != nil {
			return
		}
		written, err := new(molfile.Writer).Append(nil, &rec)
		if err != nil {
			return
		}
		if err := new(molfile.Parser).Parse(string(written), &again); err != nil {
			t.Fatalf("%v in\n%s", err, written)
		}
		for i, a := range rec.Molecule.Atoms {
			if b := again.Molecule.Atoms[i]; a.Element != b.Element || a.Charge != b.Charge || a.Isotope != b.Isotope ||
				rec.Molecule.TotalHydrogens(int32(i)) != again.Molecule.TotalHydrogens(int32(i)) {
				t.Fatalf("atom %d was %+v and is %+v in\n%s", i+1, a, b, written)
			}
		}
	})
}

func BenchmarkParse(b *testing.B) {
	var p molfile.Parser
	var rec record.Record
	for b.Loop() {
		if err := p.Parse(alanine, &rec); err != nil {
			b.Fatal(err)
		}
	}
}
