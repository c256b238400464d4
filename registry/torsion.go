package registry

import "github.com/conreg/conreg/registry/internal/naming"

// Torsion is one typed torsion of a conformation. Bonds without one stay unspecified.
type Torsion struct {
	Atoms [4]int  `json:"atoms"`          // from 1, in input order
	Angle float64 `json:"angle"`          // IUPAC, in degrees
	Free  bool    `json:"free,omitempty"` // the bond rotates freely, and Angle is not used
}

// ParseTorsion reads four atoms and an angle, as in 1-2-3-4=60. The angle may
// also be anti, gauche+, gauche-, syn or free.
func ParseTorsion(text string) (t Torsion, err error) {
	parsed, err := naming.ParseTorsion(text)
	return Torsion(parsed), err
}

// String returns the text that ParseTorsion reads.
func (t Torsion) String() string { return naming.Torsion(t).String() }

func typedTorsions(torsions []Torsion) (typed []naming.Torsion) {
	for _, t := range torsions {
		typed = append(typed, naming.Torsion(t))
	}
	return typed
}
