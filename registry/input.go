package registry

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/intake"
)

// Input is a source of structures: a stream in any format that conreg reads,
// plain or gzipped, or else one SMILES string. It can be read once.
type Input struct {
	Name    string      `json:"name,omitempty"` // for messages and the history
	Reader  io.Reader   `json:"-"`
	SMILES  string      `json:"smiles,omitempty"` // used if Reader is nil; a name may follow a space
	Options ReadOptions `json:"options,omitzero"`
}

// ReadOptions are the choices that a file may leave open. The zero value finds
// them all from the content.
type ReadOptions struct {
	// Format is smiles, sdf, csv, tsv, xlsx, jsonl, mol2, xyz or pdb.
	Format string `json:"format,omitempty"`
	// Encoding is that of text without a byte-order mark: by default UTF-8, or else Windows-1252.
	Encoding string `json:"encoding,omitempty"`
	// StructureColumn and NameColumn are a table's headers, or numbers from 1.
	StructureColumn string `json:"structure_column,omitempty"`
	NameColumn      string `json:"name_column,omitempty"`
	// Sheet is the one sheet of a workbook to read.
	Sheet string `json:"sheet,omitempty"`
	// Racemic reads a drawing whose chiral flag is 0 as a racemate.
	Racemic bool `json:"racemic,omitempty"`
	// Charge is the net charge of each XYZ, PDB or MOL2 record.
	Charge *int `json:"charge,omitempty"`
	// Template is SMILES that gives those records their bonds, charges and hydrogens.
	Template string `json:"template,omitempty"`
}

// Validate reports options that no file could be read by.
func (o ReadOptions) Validate() error {
	if strings.EqualFold(o.Format, "xlsx") { // which an empty file is not
		o.Format = ""
	}
	if _, err := input.NewReader(strings.NewReader(""), "", input.Options(o)).Next(); !errors.Is(err, io.EOF) {
		return fault.Invalid(err)
	}
	return nil
}

func (in Input) source() intake.Source {
	return intake.Source{Name: in.Name, Reader: in.Reader, SMILES: in.SMILES, Options: input.Options(in.Options)}
}

func sources(inputs []Input) []intake.Source {
	list := make([]intake.Source, len(inputs))
	for i, in := range inputs {
		list[i] = in.source()
	}
	return list
}

// SMILES returns an input for each string.
func SMILES(texts ...string) []Input {
	inputs := make([]Input, len(texts))
	for i, text := range texts {
		inputs[i].SMILES = text
	}
	return inputs
}

// Files returns an input for each path. A file is opened when its turn comes,
// and closed at its end.
func Files(paths ...string) []Input {
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		inputs[i] = Input{Name: path, Reader: &lazyFile{path: path}}
	}
	return inputs
}

type lazyFile struct {
	path string
	file *os.File
	err  error
}

func (f *lazyFile) Read(p []byte) (n int, err error) {
	if f.file == nil && f.err == nil {
		f.file, f.err = os.Open(f.path)
	}
	if f.err == nil {
		if n, f.err = f.file.Read(p); f.err != nil {
			_ = f.file.Close() // nothing was written
		}
	}
	if fault, ok := errors.AsType[*fs.PathError](f.err); ok {
		f.err = fault.Err // the reader adds the name
	}
	return n, f.err
}

// Origin is the part of a row that says which record it answers, and how
// reading that went.
type Origin struct {
	Record   int      `json:"record,omitempty"` // from 1, counted through all the inputs
	File     string   `json:"file,omitempty"`   // only when there are several inputs
	Name     string   `json:"name,omitempty"`
	Error    string   `json:"error,omitempty"`    // file, line and cause
	Warnings []string `json:"warnings,omitempty"` // what was repaired, assumed or normalised
}
