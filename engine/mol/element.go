package mol

// Element is an atomic number, from 1 to MaxElement.
type Element uint8

// The elements that the chemistry names.
const (
	H  Element = 1
	B  Element = 5
	C  Element = 6
	N  Element = 7
	O  Element = 8
	F  Element = 9
	Si Element = 14
	P  Element = 15
	S  Element = 16
	Cl Element = 17
	Ge Element = 32
	As Element = 33
	Se Element = 34
	Br Element = 35
	Sn Element = 50
	Sb Element = 51
	Te Element = 52
	I  Element = 53

	MaxElement Element = 118
)

// The ends of the first two rows.
const helium, neon Element = 2, 10

// bySymbol is indexed by a symbol's first letter, and by its second from 1, or 0.
var bySymbol = func() (table [26][27]Element) {
	for z := H; z <= MaxElement; z++ {
		s, second := elements[z].symbol, byte(0)
		if len(s) == 2 {
			second = s[1] - 'a' + 1
		}
		table[s[0]-'A'][second] = z
	}
	return table
}()

// ElementOf returns the element with exactly that symbol, or 0.
func ElementOf(symbol string) Element {
	switch {
	case len(symbol) == 0 || len(symbol) > 2 || symbol[0]-'A' >= 26:
		return 0
	case len(symbol) == 1:
		return bySymbol[symbol[0]-'A'][0]
	case symbol[1]-'a' < 26:
		return bySymbol[symbol[0]-'A'][symbol[1]-'a'+1]
	}
	return 0
}

// String returns the element's symbol.
func (e Element) String() string { return elements[e].symbol }

// Weight returns the standard atomic weight.
func (e Element) Weight() float64 { return elements[e].weight }

// CommonIsotope returns the mass number and mass of the most abundant isotope.
func (e Element) CommonIsotope() (number int, mass float64) {
	return int(elements[e].number), elements[e].mass
}

var valenceElectrons = [256]uint8{
	H: 1, B: 3, C: 4, N: 5, O: 6, F: 7, Si: 4, P: 5, S: 6, Cl: 7,
	Ge: 4, As: 5, Se: 6, Br: 7, Te: 6, I: 7, 85: 7, // astatine
	2: 8, 10: 8, 18: 8, 36: 8, 54: 8, 86: 8, // the noble gases
}

// ValenceElectrons returns the number of outer electrons of a non-metal or
// metalloid, and 0 for a metal.
func (e Element) ValenceElectrons() int { return int(valenceElectrons[e]) }

// Metal reports whether e is a metal, whose valence conreg does not judge.
func (e Element) Metal() bool { return valenceElectrons[e] == 0 }

// PastNeon reports whether e is of the third row or later. Such an atom may have more
// than an octet, and is slow to invert.
func (e Element) PastNeon() bool { return e > neon }
