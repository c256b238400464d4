package pages

import (
	"bytes"
	"fmt"
)

// maxDepth is beyond any real tree, whose branches have two children or more. It ends a loop of pages.
const maxDepth = 64

// Verifier returns an error for an item that fails its checksum.
type Verifier func(Item) error

// Cursor moves through a bucket in the order of its keys. Each item that it gives
// has passed the Verifier, and no item lies between it and what was asked for.
// After an error it must be placed anew.
type Cursor struct {
	bucket Bucket
	verify Verifier // may be nil
	path   []step   // from the root to a leaf
	last   []byte   // the key last given

	vetted      []uint64  // the pages last vetted, by depth
	vettedRange [2][]byte // the first and last key of the leaf among them
}

type step struct {
	page
	index int
}

// Cursor returns a cursor that has yet to be placed.
func (b Bucket) Cursor(verify Verifier) Cursor {
	return Cursor{bucket: b, verify: verify}
}

var errDisorder = fmt.Errorf("%w: its keys are out of order", ErrDamaged)

// Seek returns the first item whose key is not below key.
func (c *Cursor) Seek(key []byte) (Item, error) {
	exact, err := c.descend(key)
	if err != nil {
		return Item{}, err
	}
	if exact {
		return c.item()
	}
	// A wrong key may have misled the search. Only two sound neighbours prove a miss.
	if _, err := c.before(key); err != nil {
		return Item{}, err
	}
	return c.after(key)
}

// Before returns the last item whose key is below key, and leaves the cursor unplaced.
func (c *Cursor) Before(key []byte) (Item, error) {
	if _, err := c.descend(key); err != nil {
		return Item{}, err
	}
	item, err := c.before(key)
	if err == nil {
		_, err = c.after(key)
	}
	return item, err
}

// Next returns the item after the last that was given.
func (c *Cursor) Next() (Item, error) {
	last := c.last
	if last == nil {
		return Item{}, nil
	}
	item, err := c.move(+1)
	if err == nil && item.Key != nil && bytes.Compare(item.Key, last) <= 0 {
		err = errDisorder
	}
	return item, err
}

// before steps back from where the search for key ended.
func (c *Cursor) before(key []byte) (Item, error) {
	item, err := c.move(-1)
	if err == nil && item.Key != nil && bytes.Compare(item.Key, key) >= 0 {
		err = errDisorder
	}
	return item, err
}

// after undoes before.
func (c *Cursor) after(key []byte) (Item, error) {
	item, err := c.move(+1)
	if err == nil && item.Key != nil && bytes.Compare(item.Key, key) < 0 {
		err = errDisorder
	}
	return item, err
}

// descend goes to the place of key in the leaf where bbolt would put it.
func (c *Cursor) descend(key []byte) (exact bool, err error) {
	if c.path == nil {
		c.path = make([]step, 0, 4)
	}
	c.path = c.path[:0]
	for p := c.bucket.root; ; {
		index, exact, err := p.search(key)
		if err != nil {
			return false, err
		}
		if !p.leaf && !exact && index > 0 {
			index--
		}
		if err := c.push(p, index); err != nil || p.leaf {
			return exact, err
		}
		if p, err = c.bucket.file.below(&p, index); err != nil {
			return false, err
		}
	}
}

func (c *Cursor) push(p page, index int) error {
	if len(c.path) == maxDepth {
		return damaged("page %d leads to itself", p.id)
	}
	c.path = append(c.path, step{p, index})
	return nil
}

// move goes one item forward or back. At an end it stops one place outside the leaf.
func (c *Cursor) move(by int) (Item, error) {
	depth := len(c.path) - 1
	for depth >= 0 && !c.path[depth].has(c.path[depth].index+by) {
		depth--
	}
	if depth < 0 {
		leaf := &c.path[len(c.path)-1]
		leaf.index = min(max(leaf.index+by, -1), leaf.count)
		c.last = nil
		return Item{}, nil
	}
	c.path = c.path[:depth+1]
	c.path[depth].index += by
	for at := &c.path[depth]; !at.leaf; at = &c.path[len(c.path)-1] {
		p, err := c.bucket.file.below(&at.page, at.index)
		if err != nil {
			return Item{}, err
		}
		nearest := 0
		if by < 0 {
			nearest = p.count - 1
		}
		if err := c.push(p, nearest); err != nil {
			return Item{}, err
		}
	}
	return c.item()
}

func (s *step) has(index int) bool { return 0 <= index && index < s.count }

func (c *Cursor) item() (Item, error) {
	leaf := &c.path[len(c.path)-1]
	item, err := leaf.item(leaf.index)
	if err == nil && c.verify != nil {
		err = c.verify(item)
	}
	if err != nil {
		return Item{}, err
	}
	c.last = item.Key
	return item, nil
}

// Vet verifies all of the pages that a write to key would rewrite. bbolt copies what
// it finds in them into well-formed new ones, where damage could no longer be seen.
func (c *Cursor) Vet(key []byte) error {
	if bytes.Compare(c.vettedRange[0], key) <= 0 && bytes.Compare(key, c.vettedRange[1]) <= 0 {
		return nil
	}
	if _, err := c.descend(key); err != nil {
		return err
	}
	for depth := range c.path {
		p := &c.path[depth].page
		if depth < len(c.vetted) && c.vetted[depth] == p.id {
			continue
		}
		if err := p.each(c.vetter(p)); err != nil {
			return err
		}
		c.vetted = append(c.vetted[:depth], p.id)
	}
	leaf := &c.path[len(c.path)-1]
	if leaf.count == 0 {
		return nil
	}
	first, _ := leaf.item(0) // each has verified it
	leaf.index = leaf.count - 1
	last, err := c.item()
	if err != nil {
		return err
	}
	// A key goes to this leaf only if a branch's key for the next one is sound.
	if _, err := c.Next(); err != nil {
		return err
	}
	c.vettedRange = [2][]byte{first.Key, last.Key}
	return nil
}

func (c *Cursor) vetter(p *page) func(int, Item) error {
	return func(_ int, item Item) error {
		if !p.leaf || c.verify == nil {
			return nil
		}
		return c.verify(item)
	}
}
