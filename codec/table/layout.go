package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// Sample is the number of rows from which a table's layout is found.
const Sample = 60

// Columns names the columns that the user chose, by header or by number from 1.
// One that is empty is found from the table.
type Columns struct{ Structure, Name string }

// Layout says how a table is to be read.
type Layout struct {
	Header    []string // made up if the table has none
	Skip      int      // the rows above the data: titles and the header
	Headed    bool     // the table has a header
	Structure int      // the column of structures, from 0
	Name      int      // the column of names, or -1
	Score     int      // how sure this reading is, to compare delimiters
	Named     bool     // the header says which column holds structures
}

// The usual headers, as Fold spells them, best first. PubChem's canonical SMILES
// has no stereo, so it comes after the others.
var (
	structureHeaders = []string{
		"cxsmiles", "isomericsmiles", "smiles", "molfile", "molblock", "ctab", "canonicalsmiles", "smilesstring",
		"smile", "smi", "structure", "chemicalstructure", "mol", "molecule",
	}
	nameHeaders = []string{
		"name", "compoundname", "moleculename", "molname", "chemicalname", "productname", "title", "prefname", "preferredname",
		"compound", "compoundid", "moleculeid", "molid", "id", "identifier", "iupacname", "chemblid", "moleculechemblid", "zincid", "cid",
	}
)

// Fold returns the letters and digits of a header, in lower case.
func Fold(header string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, header)
}

// StructureHeader reports whether a cell is a usual header of structures.
func StructureHeader(cell string) bool {
	return len(cell) < 32 && slices.Contains(structureHeaders, Fold(cell)) && !strings.ContainsAny(cell, ",;\t")
}

// NameColumn returns the index of the best header of names, or -1.
func NameColumn(header []string) int {
	best, rank := -1, len(nameHeaders)
	for i, cell := range header {
		if r := slices.Index(nameHeaders, Fold(cell)); r >= 0 && r < rank {
			best, rank = i, r
		}
	}
	return best
}

func noColumn(name string, header []string) error {
	return fmt.Errorf("there is no column %s in %s; give a column's header or its number", text.Excerpt(name), text.Excerpt(strings.Join(header, ", ")))
}

// FindLayout finds the layout from a table's first rows. isStructure tells
// whether a cell can be read as one.
func FindLayout(rows []Row, chosen Columns, isStructure func(string) bool) (Layout, error) {
	s := survey{rows: rows, isStructure: isStructure, columns: map[int]column{}}
	l, ok := s.byHeader(chosen.Structure)
	if number, err := strconv.Atoi(chosen.Structure); !ok && err == nil && number >= 1 && number <= s.width() {
		l, ok = s.around(number-1), true
		l.Named = true
	}
	if !ok && chosen.Structure != "" {
		var widest Row
		for _, row := range rows {
			if len(row.Cells) > len(widest.Cells) {
				widest = row
			}
		}
		return l, noColumn(chosen.Structure, widest.Cells)
	}
	if found, byContent := s.byContent(); byContent && chosen.Structure == "" && (!ok || s.column(l.Structure).valid == 0) {
		l, ok = found, true
	}
	if !ok {
		return l, fmt.Errorf("no column holds structures; head it SMILES, or name it (--structure-column)")
	}
	l.Score += s.column(l.Structure).valid
	return s.complete(l, chosen.Name)
}

// survey is the search for a layout.
type survey struct {
	rows        []Row
	isStructure func(string) bool
	columns     map[int]column
}

// column is what the sample shows of one column.
type column struct {
	first         int // the first row with a structure
	filled, valid int // cells from that row on
	size          int // of the valid cells
}

func (s *survey) width() (n int) {
	for _, row := range s.rows {
		n = max(n, len(row.Cells))
	}
	return n
}

func (s *survey) column(i int) column {
	c, known := s.columns[i]
	if known {
		return c
	}
	c.first = len(s.rows)
	for r, row := range s.rows {
		if cell := row.Cell(i); cell != "" {
			if s.isStructure(cell) {
				c.first, c.valid, c.size = min(c.first, r), c.valid+1, c.size+len(cell)
			}
			if r >= c.first {
				c.filled++
			}
		}
	}
	s.columns[i] = c
	return c
}

// byHeader looks for the header that the user chose, or else a usual one above
// any structure in its column.
func (s *survey) byHeader(chosen string) (best Layout, ok bool) {
	bestRank := 0
	for r, row := range s.rows {
		exported := slices.Contains(row.Cells, record.IDField)
		for i := range row.Cells {
			cell, rank := row.Cell(i), 0
			switch {
			case chosen != "":
				if strings.Trim(chosen, "0123456789") == "" || Fold(cell) != Fold(chosen) {
					continue
				}
			case cell == "smiles" && exported:
				rank = -200 // an export, where other such columns are properties
			case !StructureHeader(cell) || s.column(i).first < r:
				continue
			default:
				rank = slices.Index(structureHeaders, Fold(cell))
			}
			if s.column(i).valid == 0 {
				rank += 100
			}
			if len(row.Cells) == 1 { // perhaps only a title
				rank += 50
			}
			if !ok || rank < bestRank {
				best, bestRank, ok = Layout{Skip: r + 1, Headed: true, Structure: i, Named: true, Score: Sample + min(len(row.Cells), 2)}, rank, true
			}
		}
	}
	return best, ok
}

// byContent picks the column with the most structure text, among those where
// at least half of the cells are structures.
func (s *survey) byContent() (Layout, bool) {
	best := -1
	for i := range min(s.width(), 256) {
		c := s.column(i)
		if c.valid == 0 || 2*c.valid < c.filled || c.size == c.valid && i > 0 { // grades such as B and C are no structures
			continue
		}
		if best < 0 || c.size > s.column(best).size {
			best = i
		}
	}
	if best < 0 {
		return Layout{}, false
	}
	return s.around(best), true
}

// around finds the header of a column of structures: the first of the fullest
// rows above them, if its cell is a word and not a structure gone wrong.
func (s *survey) around(structure int) Layout {
	l, fullest := Layout{Structure: structure}, 0
	for r, row := range s.rows[:s.column(structure).first] {
		filled := 0
		for i := range row.Cells {
			filled += min(1, len(row.Cell(i)))
		}
		if filled > fullest && wordLike(row.Cell(structure)) {
			l.Skip, l.Headed, fullest = r+1, true, filled
		}
	}
	return l
}

// wordLike reports whether most letters of a cell could not be in a SMILES.
func wordLike(cell string) bool {
	letters, foreign := 0, 0
	for _, r := range cell {
		if unicode.IsLetter(r) {
			if letters++; !strings.ContainsRune("BCNOPSFIHcnopslr", r) {
				foreign++
			}
		}
	}
	return foreign > 0 && 5*foreign >= letters && !strings.ContainsAny(cell, "=@\n")
}

// complete gives a layout its header and its column of names.
func (s *survey) complete(l Layout, name string) (Layout, error) {
	if l.Headed {
		row := s.rows[l.Skip-1]
		for i := range row.Cells {
			l.Header = append(l.Header, row.Cell(i))
		}
		l.Name = NameColumn(l.Header)
	} else {
		l.Header = make([]string, s.width())
		l.Header[l.Structure], l.Name = "SMILES", -1
		if len(l.Header) > 1 {
			l.Name = 1 - min(l.Structure, 1)
			l.Header[l.Name] = "name"
		}
	}
	if name != "" {
		l.Name = slices.IndexFunc(l.Header, func(cell string) bool { return Fold(cell) == Fold(name) })
		if number, err := strconv.Atoi(name); err == nil && number >= 1 && number <= len(l.Header) {
			l.Name = number - 1
		}
		if l.Name < 0 {
			return l, noColumn(name, l.Header)
		}
	}
	if l.Name == l.Structure {
		l.Name = -1
	}
	return l, nil
}
