package pages

import "bytes"

// page is a branch or a leaf whose header has been verified.
type page struct {
	data  []byte // up to the end of its last element's content
	id    uint64 // 0 if it lies within its bucket's value
	count int
	leaf  bool
}

// Item is a key and its value, in the file's storage. The Key is nil past either end of a bucket.
type Item struct {
	Key, Value []byte
	isBucket   bool
}

func (f *File) page(id uint64) (page, error) {
	b, err := f.span(id)
	if err != nil {
		return page{}, err
	}
	// A page that was once in this place has the right keys, and stale content.
	if f.isFree(id) {
		return page{}, damaged("page %d is both free and in use", id)
	}
	p, ok := parsePage(b, id)
	// A writer frees as many pages as the header says, so it must not say too many.
	if !ok || uint64(len(b)-len(p.data)) >= f.pageSize {
		return page{}, p.fault()
	}
	return p, nil
}

func inlinePage(b []byte) (page, error) {
	p, ok := parsePage(b, 0)
	if !ok || !p.leaf || len(p.data) != len(b) {
		return page{}, p.fault()
	}
	return p, nil
}

func parsePage(b []byte, id uint64) (p page, ok bool) {
	flags := native.Uint16(b[8:])
	p = page{data: b, id: id, count: int(native.Uint16(b[10:])), leaf: flags == leafFlag}
	elementsEnd := headerSize + p.count*elementSize
	switch {
	case !p.leaf && flags != branchFlag, elementsEnd > len(b):
		return p, false
	case p.count == 0:
		// Only a bucket's own page can be empty, and its length bears that out.
		p.data = b[:headerSize]
		return p, id == 0
	}
	// The content starts where the elements end, which proves their number.
	first, _, _ := p.extent(0)
	_, _, end := p.extent(p.count - 1)
	if first != uint64(elementsEnd) || end < first || end > uint64(len(b)) {
		return p, false
	}
	p.data = b[:end]
	return p, true
}

func (p *page) fault() error { return damaged("page %d is malformed", p.id) }

func (p *page) element(i int) []byte { return p.data[headerSize+i*elementSize:][:elementSize] }

// extent returns where an element says that its key and its value start, and where they end.
func (p *page) extent(i int) (key, value, end uint64) {
	e := p.element(i)
	var valueSize uint64
	if p.leaf {
		valueSize = uint64(native.Uint32(e[12:]))
		e = e[4:] // past the flags
	}
	key = uint64(headerSize+i*elementSize) + uint64(native.Uint32(e))
	value = key + uint64(native.Uint32(e[4:]))
	return key, value, value + valueSize
}

// item returns an element's key and, in a leaf, its value.
func (p *page) item(i int) (Item, error) {
	key, value, end := p.extent(i)
	if end > uint64(len(p.data)) {
		return Item{}, p.fault()
	}
	return Item{
		Key:      p.data[key:value:value],
		Value:    p.data[value:end:end],
		isBucket: p.leaf && native.Uint32(p.element(i)) != 0,
	}, nil
}

func (p *page) child(i int) uint64 { return native.Uint64(p.element(i)[8:]) }

// search returns the first element whose key is not below key, and whether it is key.
func (p *page) search(key []byte) (index int, exact bool, err error) {
	low, high := 0, p.count
	for low < high {
		middle := (low + high) / 2
		start, end, _ := p.extent(middle)
		if end > uint64(len(p.data)) {
			return 0, false, p.fault()
		}
		switch order := bytes.Compare(p.data[start:end], key); {
		case order < 0:
			low = middle + 1
		case order > 0:
			high = middle
		default:
			return middle, true, nil
		}
	}
	return low, false, nil
}

// each visits every element, having verified that they ascend and leave no gap.
func (p *page) each(visit func(index int, item Item) error) error {
	var last []byte
	next := uint64(headerSize + p.count*elementSize)
	for i := range p.count {
		item, err := p.item(i)
		if err != nil {
			return err
		}
		start, _, end := p.extent(i)
		if start != next || bytes.Compare(item.Key, last) <= 0 {
			return p.fault()
		}
		if err := visit(i, item); err != nil {
			return err
		}
		last, next = item.Key, end
	}
	return nil
}

// below returns the page that an element of a branch leads to, which must start with its key.
func (f *File) below(branch *page, i int) (page, error) {
	want, err := branch.item(i)
	if err != nil {
		return page{}, err
	}
	p, err := f.page(branch.child(i))
	if err != nil {
		return page{}, err
	}
	first, err := p.item(0)
	if err == nil && !bytes.Equal(first.Key, want.Key) {
		err = damaged("page %d does not start where page %d says", p.id, branch.id)
	}
	return p, err
}
