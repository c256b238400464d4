package nmr

import "testing"

// A registry of the release holds this table under this number, and must know it again.
func TestRecordNumberIsTheReleasedOne(t *testing.T) {
	ethanol := Spectrum{
		Conditions: Conditions{Nucleus: "13C", Solvent: "CDCl3"},
		Peaks:      []Peak{{Shift: 58.3, Sites: []Site{{Atom: 2}}}, {Shift: 18.1, Sites: []Site{{Atom: 1}}}},
	}
	if got, want := recordNumber([]Spectrum{ethanol}), uint64(1770271865875293359); got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}
