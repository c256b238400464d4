package forcefield

// kind is an MMFF94 atom type, by its published number, or 0 for an atom that
// has none here.
type kind uint8

// The parts that a kind can play in a hydrogen bond.
const (
	donor = iota + 1
	acceptor
)

// kindConstants are the parameters that MMFF94 gives to a single type.
type kindConstants struct {
	polarizability, electrons float64 // α and N of the van der Waals term
	radiusScale, depthScale   float64 // its A and G
	pull                      float64 // partial bond charge increment, for bonds with no row
	outOfPlane                float64 // mdyn Å/rad²
	general                   kind    // stands in at the end of a torsion with no row
	role                      uint8
	conjugates                bool // a single bond between two such is of class 1
}

// row is a line of a parameter table. Its key is the class and the types, two
// decimal digits each, and tables are sorted by it.
type row struct {
	key     uint32
	a, b, c float32
}

// find returns the row for a class and types, or nil.
func find(table []row, class int, types ...kind) *row {
	key := uint32(class)
	for _, t := range types {
		key = 100*key + uint32(t)
	}
	for len(table) > 1 {
		if half := len(table) / 2; table[half].key <= key {
			table = table[half:]
		} else {
			table = table[:half]
		}
	}
	if table[0].key != key {
		return nil
	}
	return &table[0]
}

// findTorsion returns the most specific row for a torsion, or nil.
func findTorsion(class int, a, b, c, d kind) *row {
	if b == 0 || c == 0 {
		return nil
	}
	for _, ends := range [...][2]kind{{a, d}, {kinds[a].general, 0}, {0, kinds[d].general}, {0, 0}} {
		i, j, k, l := ends[0], b, c, ends[1]
		if j > k || j == k && i > l {
			i, j, k, l = l, k, j, i
		}
		if r := find(torsionTable[:], class, i, j, k, l); r != nil {
			return r
		}
	}
	return nil
}
