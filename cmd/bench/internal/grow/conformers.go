package grow

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/molfile"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/shellcode"
	"github.com/conreg/conreg/engine/geom"
	"github.com/conreg/conreg/engine/identity"
	"github.com/conreg/conreg/engine/mol"
)

// Conformers is a corpus of 3D models that can grow.
type Conformers struct {
	corpus

	parser input.Parser
	namer  identity.Namer
	writer molfile.Writer
	driver driver
}

// ReadConformers reads the 3D models of an SD file, which may be compressed.
func ReadConformers(r io.Reader, name string) (*Conformers, error) {
	c := &Conformers{corpus: corpus{seen: set{}}}
	var err error
	c.sample, err = read(r, name, func(rec *record.Record) error {
		compound, code, err := c.name(&rec.Molecule)
		if err == nil {
			c.seen.add([]byte(compound), code)
		}
		return err
	})
	return c, err
}

// name returns what identifies a model's compound, and its conformation within that.
func (c *Conformers) name(m *mol.Molecule) (compound string, code []byte, err error) {
	if m.Geometry != mol.Model {
		return "", nil, errors.New("it is not a 3D model; make models with conreg build")
	}
	id, err := c.namer.Name(m)
	if err != nil {
		return "", nil, err
	}
	conformation, err := id.Conformation(nil)
	if err != nil {
		return "", nil, err
	}
	return string(id.Constitution) + string(id.Configuration), []byte(shellcode.Encode(conformation.Code)), nil
}

// Write writes records as an SD file.
func (c *Conformers) Write(w io.Writer, records []record.Raw) error {
	var rec record.Record
	for _, raw := range records {
		if err := c.parser.Parse(raw, &rec); err != nil {
			return err
		}
		if err := c.write(w, &rec); err != nil {
			return err
		}
	}
	return nil
}

func (c *Conformers) write(w io.Writer, rec *record.Record) error {
	text, err := c.writer.Append(nil, rec)
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

// Grow writes n more conformers of the compounds that were read, no two with
// one code. As in the output of a conformer search, each has a name and a
// number of its own: here its radius of gyration.
func (c *Conformers) Grow(w io.Writer, n int, seed uint64) error {
	random := rand.New(rand.NewPCG(seed, 0))
	var rec, model record.Record
	compound, loaded := "", -1
	return c.rounds(n, func(parent, number int) (_ bool, err error) {
		if parent != loaded {
			if err := c.parser.Parse(c.sample.Records[parent], &rec); err != nil {
				return false, err
			}
			if compound, _, err = c.name(&rec.Molecule); err != nil {
				return false, err
			}
			c.driver.load(&rec.Molecule)
			loaded = parent
		}
		for range tries {
			model.Molecule.Set(&rec.Molecule)
			if !c.driver.drive(&model.Molecule, random) {
				continue
			}
			// Turning a bond that is double in another resonance form may give another compound.
			if same, code, err := c.name(&model.Molecule); err != nil || same != compound || !c.seen.add([]byte(compound), code) {
				continue
			}
			model.Name = strings.TrimSpace(fmt.Sprintf("%.60s G%d", rec.Name, number))
			model.Properties = append(model.Properties[:0], record.Property{Name: "gyration", Value: fmt.Sprintf("%.4f", gyration(model.Molecule.Coords))})
			return true, c.write(w, &model)
		}
		return false, nil
	})
}

func gyration(points []geom.Vec) float64 {
	var sum geom.Vec
	var squares float64
	for _, p := range points {
		sum, squares = sum.Add(p), squares+p.Dot(p)
	}
	n := float64(len(points))
	return math.Sqrt(max(0, squares/n-sum.Dot(sum)/(n*n)))
}
