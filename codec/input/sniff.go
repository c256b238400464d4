package input

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/conreg/conreg/codec/internal/pdb"
	"github.com/conreg/conreg/codec/internal/xyz"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/text"
)

// formatNames maps the names and extensions of formats to formats.
var formatNames = map[string]string{
	"smiles": "smiles", "smi": "smiles", "ism": "smiles", "can": "smiles", "cxsmiles": "smiles",
	"sdf": "sdf", "sd": "sdf", "mol": "sdf", "molfile": "sdf", "mdl": "sdf",
	"csv": "csv", "tsv": "tsv", "tab": "tsv", "xlsx": "xlsx", "jsonl": "jsonl", "json": "jsonl", "ndjson": "jsonl",
	"mol2": "mol2", "xyz": "xyz", "extxyz": "xyz", "pdb": "pdb", "ent": "pdb",
}

// namedFormat returns the one of formats that a file's name suggests, or "".
func namedFormat(name string) string {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".bz2")
	return formatNames[strings.TrimPrefix(path.Ext(name), ".")]
}

// foreign is a format that conreg does not read, known by how it begins.
type foreign struct{ begins, what, remedy string }

const (
	convert = "convert it to SD or SMILES"
	unpack  = "unpack it, or compress it with gzip"
)

var foreignBinary = []foreign{
	{"\xd0\xcf\x11\xe0", "an old or password-protected Office file", "save it as xlsx or CSV"},
	{"\xfd7zXZ\x00", "compressed by xz", unpack},
	{"\x28\xb5\x2f\xfd", "compressed by zstd", unpack},
	{"7z\xbc\xaf", "a 7-Zip archive", unpack},
	{"Rar!\x1a", "a RAR archive", unpack},
	{"VjCD0100", "a ChemDraw file", convert},
	{"%PDF-", "a PDF file", "conreg needs the structures as SD or SMILES"},
	{"\x89PNG", "a picture", "conreg needs the structures as SD or SMILES"},
	{"conreg backup ", "a backup of a registry", "`conreg restore` reads it"},
	{`{"kind":"conreg-dump"`, "a dump of a registry", "`conreg load` reads it"},
	{"PAR1", "a Parquet file", "save it as CSV"},
}

var foreignText = []foreign{
	{"$RXN", "a reaction file", "register its compounds one by one"},
	{"$RDFILE", "an RD file", convert},
	{"<", "XML or HTML", convert},
	{`{\rtf`, "rich text", "save it as plain text"},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"},
}

func refuse(head string, formats []foreign) error {
	for _, f := range formats {
		if strings.HasPrefix(head, f.begins) {
			return fmt.Errorf("this is %s; %s", f.what, f.remedy)
		}
	}
	return nil
}

func refuseBinary(magic string) error {
	if len(magic) > 262 && magic[257:262] == "ustar" {
		return errors.New("this is a tar archive; unpack it")
	}
	return refuse(magic, foreignBinary)
}

// sniff returns the format of text that begins with head. It returns "" for
// SMILES lines and tables, which take a closer look to tell apart.
func sniff(head, name string) (string, error) {
	hasLine := func(prefix string) bool {
		return strings.HasPrefix(head, prefix) || strings.Contains(head, "\n"+prefix)
	}
	c := text.NewCursor(head)
	first, _ := c.NextFilled()
	for isComment(first) {
		first, _ = c.NextFilled()
	}
	first = strings.TrimSpace(first)
	switch {
	case 16*strings.Count(head[:min(len(head), 1024)], "\x00") > min(len(head), 1024) || controls(head) > 8:
		return "", errors.New("this is not text in any encoding that conreg knows")
	case strings.HasPrefix(first, "$R"):
	case strings.HasPrefix(first, `{"`) || strings.HasPrefix(first, `{ "`):
		return "jsonl", nil
	case strings.HasPrefix(first, record.IDField+",") || strings.HasPrefix(first, "smiles\tname\t"+record.IDField):
		return "", nil // an export, whose cells may hold anything
	case hasLine("M  END\"") || hasLine("M  END\n\"") || hasLine("$$$$\n\"") || hasLine("$$$$\""): // molfiles in cells
		return "", nil
	case molfile.Begins(head) || hasLine("M  END") || hasLine("$$$$"):
		return "sdf", nil
	case strings.Contains(strings.ToUpper(head), "@<TRIPOS>"):
		return "mol2", nil
	case xyz.Begins(head):
		return "xyz", nil
	case first == "{" || first == "[" || strings.HasPrefix(first, "[{"):
		return "", errors.New("this is one JSON document; conreg reads JSON Lines, one object a line (jq -c '.[]' makes them)")
	case hasLine("data_") && hasLine("loop_"):
		return "", errors.New("this is a CIF file; convert it to SD or PDB")
	case pdb.Begins(head):
		return "pdb", nil
	}
	// A damaged file gets the messages of the format that it is named for.
	if named := namedFormat(name); slices.Contains([]string{"sdf", "mol2", "xyz", "jsonl"}, named) && !strings.HasPrefix(first, "$R") &&
		!strings.HasPrefix(first, "<") && !new(Parser).smilesLines(head) {
		return named, nil
	}
	return "", refuse(first, foreignText)
}

// controls counts the control characters near the head that text does not have.
func controls(head string) (n int) {
	for _, c := range []byte(head[:min(len(head), 256)]) {
		if c < ' ' && c != '\t' && c != '\n' && c != '\f' && c != 0x1b {
			n++
		}
	}
	return n
}
