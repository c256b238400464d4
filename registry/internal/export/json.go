package export

import (
	"encoding/json"
	"strings"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/engine/formula"
	"github.com/conreg/conreg/registry/internal/catalog"
)

// jsonCompound is one line of a JSON Lines file.
type jsonCompound struct {
	ID            string   `json:"id"`
	Name          string   `json:"name,omitempty"`
	Synonyms      []string `json:"synonyms,omitempty"`
	SMILES        string   `json:"smiles"`
	Formula       string   `json:"formula"`
	Constitution  string   `json:"constitution"`
	Configuration string   `json:"configuration"`
	// Properties is written even if empty: it tells a reader that the other members are none.
	Properties []jsonProperty `json:"properties"`
}

type jsonProperty struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

func jsonLine(id string, c *stored.Compound, p *catalog.Profile) (string, error) {
	compound := jsonCompound{
		ID: id, Name: p.Name(), Synonyms: p.Synonyms(),
		SMILES: c.SMILES, Formula: string(formula.Append(nil, c.Molecule)),
		Constitution: c.Keys.Constitution, Configuration: c.Keys.Configuration,
		Properties: make([]jsonProperty, len(p.Properties)),
	}
	for i, property := range p.Properties {
		compound.Properties[i] = jsonProperty(property)
	}
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(compound)
	return line.String(), err
}
