package shift_test

import (
	"encoding/json"
	"testing"

	"github.com/conreg/conreg/engine/shift"
	"github.com/conreg/conreg/engine/site"
)

// Registries hold this text, so it must go on meaning the same.
func TestStoredBlendReadsBack(t *testing.T) {
	const stored = `{"Nucleus":{"Element":6,"Mass":13},"Weight":[1,2,3,4],"Width":[1,2,3,4,5,6,7,8],"Cases":9}`
	var b shift.Blend
	if err := json.Unmarshal([]byte(stored), &b); err != nil {
		t.Fatal(err)
	}
	if again, err := json.Marshal(&b); err != nil || string(again) != stored || b.Nucleus != site.Carbon {
		t.Errorf("got %s, %v", again, err)
	}
}
