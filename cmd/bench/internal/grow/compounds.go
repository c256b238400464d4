package grow

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/smiles"
	"github.com/conreg/conreg/engine/aromatic"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
)

// Compounds is a corpus of structures that can grow.
type Compounds struct {
	corpus

	parser   input.Parser
	parent   record.Record
	namer    identity.Namer
	aromatic aromatic.Perceiver
	writer   smiles.Writer
}

// ReadCompounds reads a SMILES file, which may be compressed.
func ReadCompounds(r io.Reader, name string) (*Compounds, error) {
	c := &Compounds{corpus: corpus{seen: set{}}}
	var err error
	c.sample, err = read(r, name, func(rec *record.Record) error {
		_, err := c.remember(&rec.Molecule)
		return err
	})
	return c, err
}

// remember reports whether m is a compound that has not been seen.
func (c *Compounds) remember(m *mol.Molecule) (bool, error) {
	id, err := c.namer.Name(m)
	if err != nil {
		return false, err
	}
	return c.seen.add(id.Constitution, id.Configuration), nil
}

// load parses a record into c.parent.
func (c *Compounds) load(raw record.Raw) error {
	if err := c.parser.Parse(raw, &c.parent); err != nil {
		return err
	}
	c.aromatic.Perceive(&c.parent.Molecule)
	return nil
}

// Write writes records, one SMILES and name a line.
func (c *Compounds) Write(w io.Writer, records []record.Raw) error {
	for _, raw := range records {
		line := strings.TrimSpace(raw.Text)
		if raw.Format != record.SMILES { // a file with a header is read as a table
			if err := c.load(raw); err != nil {
				return err
			}
			line = string(c.writer.Append(nil, &c.parent.Molecule)) + " " + strings.Join(strings.Fields(c.parent.Name), " ")
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}

// Grow writes n compounds that differ from each other and from all that were
// read or grown before. Each is a record with one more substituent, or with
// several once its simple analogues run short.
func (c *Compounds) Grow(w io.Writer, n int, seed uint64) error {
	random := rand.New(rand.NewPCG(seed, 0))
	var m mol.Molecule
	var line []byte
	return c.rounds(n, func(parent, number int) (bool, error) {
		if err := c.load(c.sample.Records[parent]); err != nil {
			return false, err
		}
		for try := range tries {
			m.Set(&c.parent.Molecule)
			m.Coords, m.Geometry = m.Coords[:0], mol.NoCoords
			for range 1 + try/3 {
				if !substitute(&m, random) {
					break
				}
			}
			if m.Validate() != nil {
				continue
			}
			if fresh, err := c.remember(&m); err != nil || !fresh {
				continue
			}
			c.aromatic.Perceive(&m)
			line = fmt.Appendf(c.writer.Append(line[:0], &m), " G%d\n", number)
			_, err := w.Write(line)
			return true, err
		}
		return false, nil
	})
}
