package input_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/internal/check"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
)

// result is one record as a test sees it.
type result struct {
	record.Raw
	record.Record
	err error
}

func (r result) String() string {
	if r.err != nil {
		return "error " + r.err.Error()
	}
	s := smiles.String(&r.Molecule) + "|" + r.Name
	for _, p := range r.Properties {
		s += "|" + p.Name + "=" + p.Value
	}
	return s
}

// read parses each record from its Format and Text alone, by a new Parser. A
// fault of the file comes last.
func read(s, name string, opts input.Options) (results []result) {
	for r := input.NewReader(strings.NewReader(s), name, opts); ; {
		raw, err := r.Next()
		if errors.Is(err, io.EOF) {
			return results
		} else if err != nil {
			return append(results, result{err: err})
		}
		got := result{Raw: raw}
		got.err = new(input.Parser).Parse(raw, &got.Record)
		results = append(results, got)
	}
}

// expect compares results with what is wanted; of an error, with how it begins.
func expect(t *testing.T, got []result, want ...string) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g result, w string) bool {
		return g.String() == w || g.err != nil && strings.HasPrefix(g.String(), w)
	}) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func mol(title, element string) string {
	return title + "\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 " + element + "   0  0\nM  END\n"
}

const v3000 = "new\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 BEGIN ATOM\nM  V30 1 S 0 0 0 0\nM  V30 END ATOM\nM  V30 END CTAB\nM  END\n"

func TestFormatsAreFoundFromContent(t *testing.T) {
	table := []string{"CCO|ethanol|mp=-114.1", "CN|methylamine"}
	for _, c := range []struct {
		name, text string
		want       []string
	}{
		{"SMILES", "# list\n\n  CCO  ethyl alcohol \nCN\n", []string{"CCO|ethyl alcohol", "CN|"}},
		{"SMILES header", "SMILES Name\nCCO a\nsmiles name\nCN b", []string{"CCO|a", "CN|b"}},
		{"SMILES columns", "CCO\tethanol\t\t46\n", []string{"CCO|ethanol|column 4=46"}},
		{"commas in names", "ClCCCl 1,2-dichloroethane\nCN(C)C=O N,N-dimethylformamide", []string{"ClCCCl|1,2-dichloroethane", "CN(C)C=O|N,N-dimethylformamide"}},
		{"bad first line", "not_a_smiles\tbad\nCCO\tgood\nCN\tgood", []string{"error x:1:", "CCO|good", "CN|good"}},
		{"mostly bad lines", "C1CC bad\nxyz worse\nCCO good", []string{"error x:1:", "error x:2:", "CCO|good"}},
		{"mostly bad lines with tabs", "C1CC\tbad\nxyz\tworse\nCCO\tgood", []string{"error x:1:", "error x:2:", "CCO|good"}},
		{"mostly bad lines with commas", "xyz 1,2-a\nxyz 2,3-b\nCCO", []string{"error x:1:", "error x:2:", "CCO|"}},
		{"one quoted column", "\"SMILES\"\n\"CCO\"\n", []string{"CCO|"}},
		{"only bad lines", "C1CC\nxyz", []string{"error x:1:", "error x:2:"}},
		{"InChI", "InChI=1S/CH4/h1H4\n", []string{"error x:1: InChI cannot"}},
		{"empty", "\n \n", nil},

		{"CSV", "Name,SMILES,mp\nethanol,CCO,-114.1\nmethylamine,CN,\n", table},
		{"TSV", "canonical_smiles\tNAME\tmp\nCCO\tethanol\t-114.1\nCN\tmethylamine\n", table},
		{"spaces", "SMILES Name mp\nCCO  ethanol -114.1\nCN methylamine\n", table},
		{"semicolons", "name;smiles;mp\nethanol;CCO;-114,1\nmethylamine;CN;\n", table},
		{"Excel's hint", "sep=|\nname|smiles|mp\nethanol|CCO|-114.1\nmethylamine|CN\n", table},
		{"titles and empty rows", "Solvents, March\n,,\n\n name , sMiLeS ,mp\n,,\n\"ethanol\", CCO ,-114.1\n\nmethylamine,CN\n,,\n", table},
		{"column by content", "Our list\nName,Formula as text,mp\nethanol,CCO,-114.1\nmethylamine,CN\n", table},
		{"header repeated", "Name,SMILES,mp\nethanol,CCO,-114.1\nName,SMILES,mp\nmethylamine,CN\n", table},
		{"no header", "E1,CCO,B\nM2,CN,C\n", []string{"CCO|E1|column 3=B", "CN|M2|column 3=C"}},
		{"name first", "E1 CCO\nM2 CN\n", []string{"CCO|E1", "CN|M2"}},
		{"isomeric beats canonical", "CanonicalSMILES,IsomericSMILES\nCC=CC,C/C=C/C\n", []string{"C/C=C/C||CanonicalSMILES=CC=CC"}},
		{"quotes and line breaks", "smiles,note\nC,\"a \"\"b\"\",\nc\"\nN,5\" vial\n", []string{"C||note=a \"b\",\nc", `N||note=5" vial`}},
		{"open quote", "smiles,note\nC,\"oops\nN,fine\nO,\"x\"\n", []string{"error x:2: a cell opens with a quote", "N||note=fine", "O||note=x"}},
		{"unquoted comma", "smiles,name,mp\nClCCCl,1,2-dichloroethane,-35\n", []string{"error x:2: the row has 4 cells"}},
		{"bad cells", "name,smiles\na,\nb,CC O\nc,N\n", []string{"error x:2: the row has no structure", "error x:3: the SMILES is followed", "N|c"}},
		{"guarded cells", "smiles,name,'=x\nC,'=1+1,'tis\n", []string{"C|=1+1|=x='tis"}},
		{"molfiles in cells", "id,ctab\n7,\"" + mol("", "N") + "\"\n", []string{"N|7"}},

		{"JSON Lines", `{"name":"a","SMILES":"C","mw":16.0,"tags":["x","y"],"no":null}` + "\n{oops\n" + `{"id":"CR-1","smiles":"N","properties":{"b":"c"}}`,
			[]string{"C|a|mw=16.0|tags=x|tags=y", "error x:2: the line is not JSON", "N||b=c"}},

		{"V2000 and V3000, no final $$$$", mol("old", "N") + "$$$$\n" + v3000 + "> <a>\nb", []string{"N|old", "S|new|a=b"}},
		{"blank lines between records", mol("a", "N") + "$$$$\n\n" + mol("", "O") + "$$$$\n$$$$\n\n", []string{"N|a", "O|"}},
		{"joined molfiles", mol("a", "N") + mol("b", "O") + "> <c>\nd\n\n" + v3000, []string{"N|a", "O|b|c=d", "S|new"}},
		{"joined without a line end", mol("a", "N") + "$$$$" + mol("b", "O"), []string{"N|a", "O|b"}},
		{"bad record between good", mol("a", "N") + "$$$$\n" + mol("b", "Xx") + "$$$$\n" + mol("c", "O"), []string{"N|a", "error x:12: atom 1", "O|c"}},
		{"record without atoms", "a\n\n\n  0  0  0  0  0  0  0  0  0  0999 V2000\nM  END\n$$$$\n" + mol("c", "O"), []string{"error x:1: the record has no atoms", "O|c"}},

		{"old Excel", "\xd0\xcf\x11\xe0\xa1\xb1", []string{"error x: this is an old"}},
		{"web page", "<!DOCTYPE html>\n", []string{"error x: this is XML or HTML"}},
		{"reaction", "$RXN\n\n\n\n  1  0\n$MOL\n" + mol("", "C"), []string{"error x: this is a reaction"}},
		{"binary", "\x7fELF\x02\x01\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x03\x00", []string{"error x: this is not text"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			expect(t, read(c.text, "x", input.Options{}), c.want...)
			if !strings.HasPrefix(c.text, "\xd0") && !strings.HasPrefix(c.text, "\x7f") {
				expect(t, read("\uFEFF"+strings.ReplaceAll(c.text, "\n", "\r\n"), "x", input.Options{}), c.want...)
			}
		})
	}
}

func TestChosenColumns(t *testing.T) {
	const s = "lot,parent,salt\nL1,CCN,CCN.Cl\n"
	expect(t, read(s, "x.csv", input.Options{StructureColumn: "Parent", NameColumn: "LOT"}), "CCN|L1|salt=CCN.Cl")
	expect(t, read(s, "x.csv", input.Options{StructureColumn: "3"}), "CCN.Cl||lot=L1|parent=CCN")
	expect(t, read(s, "x.csv", input.Options{StructureColumn: "smiles"}), `error x.csv: there is no column "smiles" in "lot, parent, salt"; give a column's header or its number`)
	expect(t, read("conreg backup 1 4\n\x00\x00\x00\x00", "x", input.Options{}), "error x: this is a backup of a registry; `conreg restore` reads it")
	expect(t, read(`{"kind":"conreg-dump","version":1}`, "x", input.Options{}), "error x: this is a dump of a registry; `conreg load` reads it")
	expect(t, read("lot,mass\nL1,12\n", "x.csv", input.Options{}), "error x.csv: no column holds structures")
}

func TestNameFromAField(t *testing.T) {
	const fields = "> <Lot no>\n7\n\n> <ID>\nA1\n\n$$$$\n"
	expect(t, read(mol("", "N")+fields+mol("t", "O")+fields, "x", input.Options{}), "N|A1|Lot no=7|ID=A1", "O|t|Lot no=7|ID=A1")
	expect(t, read(mol("t", "O")+fields, "x", input.Options{NameColumn: "lot no"}), "O|7|Lot no=7|ID=A1")
}

func TestGuessesAreNoted(t *testing.T) {
	for s, note := range map[string]string{
		"C caf\xe9\n":               "Windows-1252",
		"Title\nsmiles,a\nC,1\n":    "taken for a title",
		"smiles;a\nC;1.234,5\n":     "decimal comma",
		"smiles,a\nC,\"1,234\"\n":   "",
		"# made today\nsmiles,a\nC": "",
	} {
		check.Noted(t, read(s, "x", input.Options{})[0].Notes, note)
	}
}

func TestSettingsTravelWithTheRecord(t *testing.T) {
	got := read("2\n\nO 0 0 0\nH 0 0 .97\n", "x", input.Options{Charge: new(0)})[0]
	var again record.Record
	if err := new(input.Parser).Parse(record.Raw{Format: got.Format, Text: got.Text}, &again); err != nil || got.Format != "xyz;charge=0" {
		t.Fatalf("%s: %v", got.Format, err)
	}
	check.Compound(t, &again.Molecule, "[OH]")
}

func TestWorkbook(t *testing.T) {
	f := excelize.NewFile()
	fill := func(sheet string, rows ...[]any) {
		_, _ = f.NewSheet(sheet)
		for i, row := range rows {
			_ = f.SetSheetRow(sheet, fmt.Sprint("A", i+1), &row)
		}
	}
	fill("Sheet1", []any{"About this list"})
	fill("Stock", []any{"Stock list"}, nil, []any{"ID", "Structure", "mass", "made"}, []any{17, "CCO", 46.0684, time.Date(2024, 3, 15, 0, 0, 0, 0, time.UTC)}, []any{18, "C1"})
	fill("More", []any{"smiles"}, []any{"N"})
	fill("Old", []any{"smiles"}, []any{"O"})
	for cell, format := range map[string]int{"C4": 2, "D4": 14} {
		style, _ := f.NewStyle(&excelize.Style{NumFmt: format})
		_ = f.SetCellStyle("Stock", cell, cell, style)
	}
	_ = f.SetSheetVisible("Old", false)
	book, err := f.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	got := read(book.String(), "x", input.Options{})
	expect(t, got, "CCO|17|mass=46.0684|made=2024-03-15", "error x[Stock]:5:", "N|")
	check.Noted(t, got[0].Notes, `hidden sheets ["Old"]`)
	expect(t, read(book.String(), "x", input.Options{Sheet: "old"}), "O|")
	expect(t, read(book.String(), "x", input.Options{Sheet: "New"}), `error x: there is no sheet "New"`)
	expect(t, read(book.String()[:book.Len()/2], "x", input.Options{}), "error x: the workbook is damaged")
}

func TestReadingGoesOnPastALimit(t *testing.T) {
	long := strings.Repeat("C", 4<<20+1)
	expect(t, read("N\n"+long+"\nO\n", "x", input.Options{}), "N|", "error x:2: a line is longer", "O|")
	expect(t, read(long+"\nO\n", "x", input.Options{}), "error x:1: a line is longer", "O|")
	expect(t, read("smiles,a\nN,1\nC,"+long+"\nO,2\n", "x", input.Options{}), "N||a=1", "error x:3: a line is longer", "O||a=2")
	huge := mol("a", "C") + "> <x>\n" + strings.Repeat(long[:1<<20]+"\n", 17) + "\n$$$$\n"
	expect(t, read(huge+mol("b", "O"), "x", input.Options{}), "error x:1: the record is longer", "O|b")
}

type closer struct{ *bytes.Buffer }

func (closer) Close() error { return nil }

// rejected returns the parts that the bad records of some files are saved in.
func rejected(t *testing.T, files ...string) map[string]*bytes.Buffer {
	parts := map[string]*bytes.Buffer{}
	rejects := input.Rejects{Create: func(part int, extension string) (io.WriteCloser, error) {
		parts[fmt.Sprint(part, extension)] = new(bytes.Buffer)
		return closer{parts[fmt.Sprint(part, extension)]}, nil
	}}
	for _, s := range files {
		for _, r := range read(s, "x", input.Options{}) {
			if r.err != nil {
				if err := rejects.Add(r.Raw, r.err); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	if err := rejects.Close(); err != nil {
		t.Fatal(err)
	}
	return parts
}

func TestRejectsCanBeRepaired(t *testing.T) {
	parts := rejected(t, "C a\nXx b\n", mol("c", "Xx")+"> <k>\nv", "name;smiles;k\nd;Xx;=1\ne;C;2\n", `{"smiles":"Xx","name":"f"}`, "1\ng\nXx 0 0 0\n")
	for name, want := range map[string]string{"1.smi": "N|b", "2.sdf": "N|c|k=v", "3.csv": "N|d|k==1", "4.jsonl": "N|f", "5.xyz": "[Cl-]|g"} {
		saved := parts[name].String()
		element := strings.Trim(want[:strings.Index(want, "|")], "[-]")
		expect(t, read(strings.ReplaceAll(saved, "Xx", element), name, input.Options{}), want)
		if !strings.Contains(saved, "x:") && name != "5.xyz" {
			t.Errorf("no cause in %q", saved)
		}
		for _, again := range rejected(t, saved) {
			if strings.Count(again.String(), "x:") > 1 {
				t.Errorf("causes pile up in %q", again)
			}
		}
	}
}

func TestRejectThatIsCutShortStaysRefused(t *testing.T) {
	saved := rejected(t, strings.TrimSuffix(mol("a", "N"), "M  END\n"))["1.sdf"].String()
	expect(t, read(saved, "x", input.Options{}), "error x:6: expected a property line")
}

func FuzzRead(f *testing.F) {
	for _, s := range []string{"CCO a\tb\n", "t\nname;smiles\n\"a\";C\n", `{"smiles":"C","properties":[{"name":"a","value":1}]}`, mol("a", "N") + v3000,
		waterXYZ, acetateMOL2, complexPDB, "\xff\xfeC\x00\r\x00"} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		for _, r := range read(s, "x", input.Options{}) {
			if r.err == nil && r.Molecule.Validate() != nil {
				t.Fatalf("%v is accepted, but %v", r, r.Molecule.Validate())
			}
		}
	})
}

func BenchmarkCutSMILES(b *testing.B) {
	s := strings.Repeat("CCOC(=O)c1cc(-c2ccccn2)c(=O)n2ccccc12 PC0\n", 100_000)
	for b.Loop() {
		r := input.NewReader(strings.NewReader(s), "x", input.Options{})
		for _, err := r.Next(); err == nil; _, err = r.Next() {
		}
	}
}

func Example() {
	r := input.NewReader(strings.NewReader("Name;SMILES;bp\nethanol;CCO;78\n"), "solvents.csv", input.Options{})
	var parser input.Parser
	var rec record.Record
	for raw, err := r.Next(); err == nil; raw, err = r.Next() {
		if err := parser.Parse(raw, &rec); err == nil {
			fmt.Println(rec.Name, len(rec.Molecule.Atoms), rec.Properties)
		}
	}
	// Output: ethanol 3 [{bp 78}]
}
