package predict

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
)

// Trained is a model with the blends that were calibrated for it.
type Trained struct {
	Model  *shift.Model
	Blends []*shift.Blend
}

func (t *Trained) blend(n site.Nucleus) *shift.Blend {
	if t != nil && t.Model.Knows(n) {
		for _, b := range t.Blends {
			if b != nil && b.Nucleus == n {
				return b
			}
		}
	}
	return nil
}

// MarshalBinary returns the blends as a line of JSON, followed by the model.
func (t *Trained) MarshalBinary() ([]byte, error) {
	blends, err := json.Marshal(t.Blends)
	if err != nil {
		return nil, err
	}
	model, err := t.Model.MarshalBinary()
	return slices.Concat(blends, []byte{'\n'}, model), err
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (t *Trained) UnmarshalBinary(data []byte) error {
	blends, model, _ := bytes.Cut(data, []byte{'\n'})
	if json.Unmarshal(blends, &t.Blends) != nil {
		return shift.ErrUnreadable
	}
	t.Model = new(shift.Model)
	return t.Model.UnmarshalBinary(model)
}
