package spectra

import (
	"hash/fnv"
	"strconv"

	"github.com/conreg/conreg/codec/sitecode"
	"github.com/conreg/conreg/engine/site"
)

// Key is a site's code as hashes. Only keys that agree in the earlier shells are
// ever compared in a later one, so 32 bits each are plenty.
type Key struct {
	// constitution begins with the nucleus and the focus alone. Past the last
	// shell of a small structure, every part repeats.
	constitution                [1 + site.Shells]uint32
	configuration, conformation [site.Shells]uint32 // 0 if empty
}

// Keyer is the workspace that makes keys. The zero value is ready.
type Keyer struct {
	site.Coder
	text []byte
}

// Key returns the key of a site. Those of hydrogen a or b meet only each other.
func (k *Keyer) Key(s *site.Structure, n site.Nucleus, at site.Site) (key Key, err error) {
	shells, err := k.Shells(s, at)
	if err != nil {
		return key, err
	}
	focus := shells[0].Atoms[0]
	k.text = strconv.AppendBool(append(k.text[:0], n.String()...), at.Hydrogen != 0)
	key.constitution[0] = k.hash(append(sitecode.AppendKind(k.text, focus), focus.Neighbours))
	for i := range site.Shells {
		shell := &shells[min(i, len(shells)-1)]
		key.constitution[i+1] = k.hash(sitecode.AppendConstitution(k.text[:0], shell))
		key.configuration[i] = k.hash(sitecode.AppendConfiguration(k.text[:0], shell))
		key.conformation[i] = k.hash(sitecode.AppendConformation(k.text[:0], shell))
	}
	return key, nil
}

func (k *Keyer) hash(text []byte) uint32 {
	if k.text = text; len(text) == 0 {
		return 0
	}
	h := fnv.New64a()
	h.Write(text)
	return max(1, uint32(h.Sum64()^h.Sum64()>>32))
}

// shared returns how many shells two keys share in their constitution and the
// given parts, or -1 if not even the focus agrees. A structure without a model
// agrees with any conformation.
func (k *Key) shared(other *Key, parts sitecode.Parts) int {
	if k.constitution[0] != other.constitution[0] {
		return -1
	}
	for i := range site.Shells {
		p, q := k.conformation[i], other.conformation[i]
		if k.constitution[i+1] != other.constitution[i+1] ||
			parts.Configuration && k.configuration[i] != other.configuration[i] ||
			parts.Conformation && p != q && p != 0 && q != 0 {
			return i
		}
	}
	return site.Shells
}
