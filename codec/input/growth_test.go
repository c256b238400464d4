package input_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/conreg/conreg/codec/input"
)

const (
	headerRow = `<row><c t="inlineStr"><is><t>SMILES</t></is></c><c t="inlineStr"><is><t>Name</t></is></c></row>`
	ethane    = `<c t="inlineStr"><is><t>CC</t></is></c>`
)

// workbook packs one sheet of a header and rows, and further parts as pairs of a name and content.
func workbook(rows string, more ...string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	const main = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">` +
			`<Relationship Id="r1" Type="` + relations + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	parts := append([]string{
		"_rels/.rels", relation("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml", `<workbook` + main + ` xmlns:r="` + relations + `">` +
			`<sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets></workbook>`,
		"xl/worksheets/sheet1.xml", "<worksheet><sheetData>" + headerRow + rows + "</sheetData></worksheet>",
	}, more...)
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for i := 0; i < len(parts); i += 2 {
		w, _ := archive.Create(parts[i]) // a buffer does not fail
		_, _ = io.WriteString(w, strings.Replace(parts[i+1], "<sst>", "<sst"+main+">", 1))
	}
	_ = archive.Close()
	return packed.String()
}

func sharing(items string) []string {
	return []string{"xl/sharedStrings.xml", "<sst>" + items + "</sst>"}
}

func farRows(n int) string {
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, `<row>%s<c r="XFD%d"><v>1</v></c></row>`, ethane, i+2)
	}
	return rows.String()
}

func TestWorkbooksThatStandForTooMuchAreRefusedWhole(t *testing.T) {
	const shared = `<c t="s"><v>0</v></c>`
	long := sharing("<si><t>" + strings.Repeat("a", 1<<20) + "</t></si>")
	for want, file := range map[string]string{
		"row 2: a row or a text is longer": workbook(`<row><c><v>` + strings.Repeat("1", 40<<20) + `</v></c></row>`),
		"row 2: the row has more cells":    workbook("<row>" + strings.Repeat("<c><v>1</v></c>", 1<<20) + "</row>"),
		"empty cells for each filled one":  workbook(farRows(5000)),
		"repeated texts":                   workbook(strings.Repeat("<row>"+ethane+shared+"</row>", 5000), long...),
		"row 3: a row or a text is longer": workbook("<row/><row>"+strings.Repeat(shared, 20)+"</row>", long...),
		"sharedStrings.xml: there are":     workbook("", sharing(strings.Repeat("<si/>", 8<<20))...),
		"styles.xml: there are":            workbook("", "xl/styles.xml", "<styleSheet>"+strings.Repeat("<xf/>", 8<<20)),
		"number format": workbook("", "xl/styles.xml",
			`<styleSheet><numFmt formatCode="`+strings.Repeat("0", 5000)+`"/></styleSheet>`),
		"more sheets": workbook("", "xl/other.xml", "<workbook>"+strings.Repeat("<sheet/>", 1001)+"</workbook>"),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := read(file, "x", input.Options{})
		runtime.ReadMemStats(&after)
		if len(got) != 1 || !strings.Contains(got[0].String(), want) {
			t.Errorf("%d results, the first %.200v; want %q", len(got), got[0], want)
		}
		if allocated := (after.TotalAlloc - before.TotalAlloc) >> 20; allocated > 400 {
			t.Errorf("%s: %d MiB were allocated", want, allocated)
		}
	}
}

func TestWorkbooksWithinTheLimitsAreRead(t *testing.T) {
	expect(t, read(workbook(farRows(2)), "x", input.Options{}), "CC||column 16384=1", "CC||column 16384=1")
	expect(t, read(workbook(`<row r="1048576">`+ethane+`</row>`), "x", input.Options{}), "CC|")
	others := append(sharing("<si><t>ethane</t></si>"), "xl/media/a.png", "\x89PNG<\x00", "xl/a.vml", "<xml><br></xml>")
	expect(t, read(workbook(`<row>`+ethane+`<c t="s"><v>0</v></c></row>`, others...), "x", input.Options{}), "CC|ethane")
}

// The library reads each of these without an error, and loses or misplaces a value.
func TestDamagedSheetsAreRefused(t *testing.T) {
	const row = "<row>" + ethane + "</row>"
	for _, rows := range []string{
		row + "<row>&</row>" + row,
		`<row>` + ethane + `<c t="s"><v>7</v></c></row>`,
		`<row><c r="C2"><v>1</v></c><c r="B2"><v>2</v></c></row>`,
		`<row r="3">` + ethane + `</row><row r="2">` + ethane + `</row>`,
	} {
		got := read(workbook(rows), "x", input.Options{})
		if len(got) != 1 || !strings.Contains(got[0].String(), "the workbook is damaged") {
			t.Errorf("%s: %v", rows, got)
		}
	}
}

func TestAHugeHeaderDoesNotMultiplyTheFile(t *testing.T) {
	const rows = 1000
	header := "smiles" + strings.Repeat(","+strings.Repeat("x", 50), 1000) + "\n"
	got := read(header+strings.Repeat("C,1\n", rows), "x.csv", input.Options{})
	if last := got[len(got)-1].String(); len(got) > rows/2 || !strings.Contains(last, "the header, which is kept") {
		t.Errorf("%d results, the last %.200s", len(got), last)
	}
	got = read(header+strings.Repeat("C"+strings.Repeat(",", 1000)+"\n", rows), "x.csv", input.Options{})
	if len(got) != rows || got[rows-1].err != nil {
		t.Errorf("with every delimiter: %d results, the last %.200v", len(got), got[len(got)-1])
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(farRows(1) + `<row r="5">` + ethane + `<c t="s"><v>0</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) {
		for _, r := range read(workbook(rows, sharing("<si><t>a</t></si>")...), "x", input.Options{}) {
			if r.err == nil && r.Molecule.Validate() != nil {
				t.Fatalf("%v is accepted, but %v", r, r.Molecule.Validate())
			}
		}
	})
}
