package pdb

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/text"
	"github.com/conreg/conreg/engine/mol"
	"github.com/conreg/conreg/engine/perceive"
)

// MaxEntry is the limit on the atom and CONECT lines that are held at once: the
// present model, and the ligands of the earlier ones, which must wait for the
// CONECT lines at the end.
const MaxEntry = 128 << 20

const (
	maxLine      = 200 // the format has 80 columns; only a long name uses more
	maxLocations = 26
)

// Ligand is one molecule of one model.
type Ligand struct {
	Line int    // of its first atom
	Text string // a PDB file of its own
	Note string
	Err  error // why it cannot be registered

	name  string // at first its residue's name, chain and number
	atoms []string
}

// Entry gathers the lines of a file up to END. The zero value is empty.
type Entry struct {
	name        string
	model       []text.Line
	connections map[string][]string // by the number of their first atom
	ligands     []Ligand
	named       bool // the name was given since the last model
	size        int
	err         error
}

// Add takes the next line, and reports whether it ends the entry.
func (e *Entry) Add(line text.Line) (ends bool) {
	line.Text = strings.ToValidUTF8(line.Text[:min(len(line.Text), maxLine)], "")
	s := line.Text
	keep := func() bool {
		if e.size += len(s) + 48; e.size > MaxEntry {
			e.err = fmt.Errorf("the entry passes the limit of %d MiB of atoms; split it", MaxEntry>>20)
		}
		return e.err == nil
	}
	switch tag := text.Column(s, 0, 6); {
	case IsAtom(s):
		if keep() {
			e.model = append(e.model, line)
		}
	case tag == "CONECT":
		if e.connections == nil {
			e.connections = map[string][]string{}
		}
		if known := e.connections[serial(s, 0)]; len(known) < 8 && !slices.Contains(known, s) && keep() {
			e.connections[serial(s, 0)] = append(known, strings.Clone(s))
		}
	case tag == "MODEL": // models that have had their CONECT lines need not wait
		e.closeModel()
		return len(e.connections) > 0
	case tag == "ENDMDL":
		e.closeModel()
	case tag == "HEADER" && len(s) >= 66:
		e.name, e.named = text.Column(s, 62, 66), !text.Blank(s[62:66])
	case (tag == "COMPND" || tag == "TITLE") && !e.named && !strings.Contains(s, "MOL_ID:"):
		e.name, e.named = text.Column(s, 6, len(s)), true
	default:
		return tag == "END"
	}
	return false
}

// Ligands returns the molecules of all models, and empties the entry.
func (e *Entry) Ligands() []Ligand {
	e.closeModel()
	ligands := e.ligands
	if e.err != nil { // the CONECT lines may be among what was not kept
		ligands = []Ligand{{Err: e.err}}
	}
	for i := range ligands {
		l := &ligands[i]
		// The name goes last, so that atom lines keep their places for messages.
		lines := slices.Clone(l.atoms)
		for _, atom := range l.atoms {
			lines = append(lines, e.connections[serial(atom, 0)]...)
		}
		l.Text, l.atoms = strings.Join(append(lines, "COMPND    "+l.name, "END\n"), "\n"), nil
	}
	*e = Entry{}
	return ligands
}

func (e *Entry) closeModel() {
	if len(e.model) > 0 && e.err == nil {
		for _, line := range e.model {
			e.size -= len(line.Text) + 48
		}
		picked := pick(gatherResidues(e.model))
		for _, l := range picked {
			for i, atom := range l.atoms {
				l.atoms[i] = strings.Clone(atom) // lets go of the blocks that hold the protein
				e.size += len(atom) + 48
			}
			if len(picked) == 1 && l.Note == "" && e.name != "" {
				l.name = ""
			}
			l.name = strings.TrimSpace(e.name + " " + l.name)
			e.ligands = append(e.ligands, l)
		}
		e.named = false
	}
	e.model = e.model[:0]
}

// residue is a residue, and a node of the forest of bonded residues.
type residue struct {
	lines          []text.Line
	name           string
	water, polymer bool
	root           int
}

const polymerResidues = " ALA ARG ASN ASP CYS GLN GLU GLY HIS ILE LEU LYS MET PHE PRO SER THR TRP TYR VAL " +
	"HID HIE HIP HSD HSE HSP CYX ASH GLH MSE UNK A C G U DA DC DG DT "

func gatherResidues(lines []text.Line) (residues []residue) {
	index := map[string]int{}
	for _, line := range lines {
		key, name := text.Column(line.Text, 17, 27), text.Column(line.Text, 17, 20)
		i, known := index[key]
		if !known {
			i, index[key] = len(residues), len(residues)
			residues = append(residues, residue{
				name: strings.Join(strings.Fields(key), " "), root: i,
				water:   strings.Contains(" HOH WAT DOD SOL TIP H2O ", " "+name+" "),
				polymer: (line.Text[0] == 'A' && name != "UNK" || name == "MSE") && strings.Contains(polymerResidues, " "+name+" "),
			})
		}
		residues[i].lines = append(residues[i].lines, line)
	}
	return residues
}

func find(residues []residue, i int) int {
	for residues[i].root != i {
		residues[i].root = residues[residues[i].root].root
		i = residues[i].root
	}
	return i
}

// join unites the residues that are covalently bonded to each other.
func join(residues []residue) {
	var m mol.Molecule
	var owner []int
	taken := map[[3]int32]bool{} // atoms that overlap, as alternate locations do, stand for each other
	for i, r := range residues {
		for _, line := range r.lines {
			a, at, err := parseAtom(line.Text)
			cell := [3]int32{int32(at.X * 2), int32(at.Y * 2), int32(at.Z * 2)}
			if err == nil && !r.water && !a.Element.Metal() && !taken[cell] && (line.Text[16] == ' ' || line.Text[16] == 'A') {
				m.Atoms, m.Coords, owner, taken[cell] = append(m.Atoms, a), append(m.Coords, at), append(owner, i), true
			}
		}
	}
	perceive.Contacts(&m, func(a, b int32) {
		if x, y := find(residues, owner[a]), find(residues, owner[b]); perceive.Bonded(&m, mol.Bond{A: a, B: b}) {
			residues[max(x, y)].root = min(x, y)
		}
	})
}

// pick returns the ligands of a model. If it has none, a peptide or an ion that
// is on its own is the molecule that is meant.
func pick(residues []residue) (ligands []Ligand) {
	if len(residues) > 1 {
		join(residues)
	}
	groups := make([][]residue, len(residues))
	for i, r := range residues {
		root := find(residues, i)
		groups[root] = append(groups[root], r)
	}
	groups = slices.DeleteFunc(groups, func(g []residue) bool { return g == nil })
	polymeric := func(g []residue) bool { return slices.ContainsFunc(g, func(r residue) bool { return r.polymer }) }
	var chains [][]residue
	left := false
	for _, g := range groups {
		switch {
		case polymeric(g):
			chains = append(chains, g)
		case len(groups) > 1 && (g[0].water || len(g) == 1 && len(g[0].lines) == 1):
			left = true
		default:
			ligands = append(ligands, locations(g)...)
		}
	}
	alone := ligands == nil && len(chains) == 1 && len(chains[0]) <= maxPeptide
	for _, chain := range chains {
		if alone {
			ligands = locations(chain)
			break
		}
		left, ligands = true, append(ligands, attached(chain)...)
	}
	if ligands == nil {
		return []Ligand{{Line: residues[0].lines[0].Number, Err: errors.New("the model has no ligand, only polymer, water or single ions")}}
	}
	for i := range ligands {
		if left {
			ligands[i].Note = "the model's polymer, water and single ions are left out"
		}
	}
	return ligands
}

// maxPeptide is the most residues of a lone chain that is taken for a compound.
const maxPeptide = 100

// attached refuses the residues that hang on a polymer without being its units.
func attached(chain []residue) (refused []Ligand) {
	for _, r := range chain {
		if !r.polymer && slices.ContainsFunc(r.lines, func(l text.Line) bool { a, _, _ := parseAtom(l.Text); return a.Element != mol.H }) {
			l := locations([]residue{r})[0]
			l.Err = fmt.Errorf("%s is covalently bound to the polymer, so the file does not say what the free compound is", text.Excerpt(r.name))
			refused = append(refused, l)
		}
	}
	return refused
}

// locations returns a molecule once for each of its alternate locations.
func locations(group []residue) (ligands []Ligand) {
	var lines []text.Line
	for _, r := range group {
		lines = append(lines, r.lines...)
	}
	slices.SortFunc(lines, func(a, b text.Line) int { return a.Number - b.Number })
	var codes []string
	for _, line := range lines {
		if code := text.Column(line.Text, 16, 17); code != "" && !slices.Contains(codes, code) {
			codes = append(codes, code)
		}
	}
	if codes == nil {
		codes = []string{""}
	}
	if len(codes) > maxLocations || len(lines) > perceive.MaxAtoms {
		return []Ligand{{Line: lines[0].Number, name: group[0].name, Err: fmt.Errorf(
			"the molecule passes the limit of %d atoms or %d alternate locations", perceive.MaxAtoms, maxLocations)}}
	}
	for _, code := range codes {
		l := Ligand{Line: lines[0].Number, name: group[0].name}
		if len(codes) > 1 {
			l.name += " " + code
		}
		for _, line := range lines {
			if own := text.Column(line.Text, 16, 17); own == "" || own == code {
				l.atoms = append(l.atoms, line.Text)
			}
		}
		ligands = append(ligands, l)
	}
	return ligands
}
