package input_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/internal/check"
)

const waterXYZ = "3\nwater\nO 0 0 0.12\nH 0 0.76 -0.47\nH 0 -0.76 -0.47\n"

// acetate has the heavy atoms first.
var acetate = []struct {
	element, kind string
	x, y, z       float64
}{
	{"C", "C.3", -1.52, 0, 0.1}, {"C", "C.2", 0, 0, 0.1}, {"O", "O.co2", 0.57, 1.12, 0.1}, {"O", "O.co2", 0.57, -1.12, 0.1},
	{"H", "H", -1.89, 1.03, 0.1}, {"H", "H", -1.89, -0.51, 0.99}, {"H", "H", -1.89, -0.51, -0.79},
}

func acetateAsXYZ(atoms int, comment string) string {
	s := fmt.Sprintf("%d\n%s\n", atoms, comment)
	for _, a := range acetate[:atoms] {
		s += fmt.Sprintln(a.element, a.x, a.y, a.z)
	}
	return s
}

func acetateAsMOL2(atoms int, carboxylate string) string {
	s := fmt.Sprintf("@<TRIPOS>MOLECULE\nacetate\n%d %d\nSMALL\nNO_CHARGES\n\n@<TRIPOS>ATOM\n", atoms, atoms-1)
	for i, a := range acetate[:atoms] {
		s += fmt.Sprintln(10+i, a.element, a.x, a.y, a.z, a.kind)
	}
	bonds := []string{"1 10 11 1", "2 11 12 " + carboxylate, "3 11 13 " + carboxylate, "4 10 14 1", "5 10 15 1", "6 10 16 1"}
	return s + "@<TRIPOS>BOND\n" + strings.Join(bonds[:atoms-1], "\n") + "\n"
}

var acetateMOL2 = acetateAsMOL2(7, "ar")

func pdbAtom(tag string, serial int, element, residue string, x, y, z float64) string {
	return fmt.Sprintf("%-6s%5d  %-3s%-10s    %8.3f%8.3f%8.3f  1.00  0.00          %2s\n", tag, serial, element, residue, x, y, z, element)
}

func acetateAsPDB(atoms int, residue string, shift float64) (s string) {
	for i, a := range acetate[:atoms] {
		s += pdbAtom("HETATM", 11+i, a.element, residue, a.x+shift, a.y, a.z)
	}
	return s
}

var (
	protein    = pdbAtom("ATOM", 1, "N", " GLY A   1", 20, 0, 0) + pdbAtom("ATOM", 2, "C", " GLY A   1", 21.4, 0, 1)
	complexPDB = fmt.Sprintf("%-62s1ABC\n", "HEADER    HYDROLASE") + protein + acetateAsPDB(4, " ACT A 301", 0) +
		pdbAtom("HETATM", 20, "O", " HOH A 401", 9, 9, 9) + pdbAtom("HETATM", 21, "ZN", "  ZN A 402", -9, 9, 9) + "END\n"
)

func TestModels(t *testing.T) {
	const ion, acid = "CC(=O)[O-]", "CC(=O)O"
	for _, c := range []struct {
		name, text string
		opts       input.Options
		want       []string // for each record "SMILES name", or words of its error
		note       string
	}{
		{name: "XYZ frames", text: waterXYZ + "\n" + acetateAsXYZ(7, "12"), want: []string{"O water", ion + " 12"}},
		{name: "XYZ charge inferred", text: acetateAsXYZ(7, "a"), want: []string{ion + " a"}, note: "net charge -1 is inferred"},
		{name: "XYZ charge in the comment", text: acetateAsXYZ(7, "a charge=0"), want: []string{"CC(=O)[O] a"}},
		{name: "XYZ numbers, no comment line", text: "3\n8 0 0 1.2D-1\n1 0 0.76 -0.47\nh2 0 -0.76 -0.47\n", want: []string{"O "}},
		{name: "XYZ wrong count", text: "4" + waterXYZ[1:] + waterXYZ, want: []string{"ends after 3 of its 4", "O water"}},
		{name: "XYZ radical or ion", text: "4\n\nC 0 0 1\nH 1.08 0 1\nH -.54 .94 1\nH -.54 -.94 1\n", want: []string{"give the net charge"}},
		{name: "XYZ cation", text: "4\n\nC 0 0 1\nH 1.08 0 1\nH -.54 .94 1\nH -.54 -.94 1\n", opts: input.Options{Charge: new(1)}, want: []string{"[CH3+] "}},
		{name: "XYZ salt", text: "8" + acetateAsXYZ(7, "")[1:] + "Na 2.6 0 0\n", want: []string{ion + ".[Na+] "}},
		{name: "XYZ metal", text: "2\n\nAu 0 0 0\nCl 0 0 2.2\n", want: []string{"round a metal"}},
		{name: "XYZ overlap", text: "2\n\nC 0 0 0\nO 0 0 .113\n", want: []string{"in ångström"}},
		{name: "XYZ of a drawing", text: "3\n\nC 0 0 0\nC 1 0 0\nO 1.5 .87 0\n", want: []string{"flat drawing"}},
		{name: "XYZ crowded", text: "6\n\nC 0 0 0\nC 1.5 0 0\nC -1.5 0 0\nC 0 1.5 0\nC 0 -1.5 0\nC 0 0 1.5\n", want: []string{"too many neighbours"}},
		{name: "XYZ without hydrogens", text: acetateAsXYZ(4, "a"), want: []string{acid + " a"}, note: "lacks hydrogens"},
		{name: "template", text: acetateAsXYZ(4, "a") + waterXYZ, opts: input.Options{Template: "[O-]C(=O)[13CH3]"}, want: []string{"[13CH3]C(=O)[O-] a", "template does not fit"}},
		{name: "template with another skeleton", text: acetateAsXYZ(4, "a"), opts: input.Options{Template: "COC=O"}, want: []string{"bonded differently"}},

		{name: "MOL2 molecules", text: "# two\n" + acetateMOL2 + acetateAsMOL2(7, "2"), want: []string{ion + " acetate", ion + " acetate"}, note: "net charge"},
		{name: "MOL2 without hydrogens", text: acetateAsMOL2(4, "ar"), want: []string{ion + " acetate"}, note: "hydrogens are inferred"},
		{name: "MOL2 cut short", text: strings.TrimSuffix(acetateMOL2, "6 10 16 1\n"), want: []string{"cut short"}},
		{name: "MOL2 dummy", text: strings.Replace(acetateMOL2, "C.3", "Du", 1), want: []string{"dummy"}},

		{name: "PDB complex", text: complexPDB, want: []string{acid + " 1ABC ACT A 301"}, note: "polymer, water and single ions are left out"},
		{name: "PDB with a template", text: complexPDB, opts: input.Options{Template: ion}, want: []string{ion + " 1ABC ACT A 301"}, note: "left out"},
		{name: "PDB models", text: "COMPND    a\nMODEL 1\n" + acetateAsPDB(7, " UNL     1", 0) + "ENDMDL\nMODEL 2\n" + acetateAsPDB(7, " UNL     1", 1) + "ENDMDL\n",
			want: []string{ion + " a", ion + " a"}, note: "net charge"},
		{name: "PDB orders from CONECT", text: acetateAsPDB(4, " UNL     1", 0) + "CONECT   11   12   12\nCONECT   12   13   14\n", want: []string{"C=C(O)O UNL 1"}, note: "so hydrogens are inferred"},
		{name: "PDB alternate locations", text: acetateAsPDB(4, "AACT A   1", 0) + acetateAsPDB(4, "BACT A   1", 0.3), want: []string{acid + " ACT A 1 A", acid + " ACT A 1 B"}, note: "inferred"},
		{name: "PDB covalent ligand", text: protein + acetateAsPDB(4, " ACT A 301", 18.5) + pdbAtom("ATOM", 3, "N", " GLY B   1", 40, 0, 0), want: []string{"covalently bound"}},
		{name: "PDB without a ligand", text: protein + pdbAtom("ATOM", 3, "N", " GLY B   1", 40, 0, 0), want: []string{"no ligand"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got := read(c.text, "x", c.opts)
			if len(got) != len(c.want) {
				t.Fatalf("got %q", got)
			}
			for i, r := range got {
				want, name, _ := strings.Cut(c.want[i], " ")
				if r.err != nil || strings.ToLower(want) == want {
					check.Says(t, r.err, c.want[i])
					continue
				}
				if check.Compound(t, &r.Molecule, want); r.Name != name {
					t.Errorf("got the name %q, want %q", r.Name, name)
				}
			}
			if got[0].err == nil {
				check.Noted(t, got[0].Notes, c.note)
			}
		})
	}
}
