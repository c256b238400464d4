package pages

import "context"

// walker visits every page of a tree, and verifies each in full.
type walker struct {
	file *File
	page func(*page) error
	item func(Item) error
}

func (w *walker) walk(p page, depth int) error {
	if depth == maxDepth {
		return damaged("page %d leads to itself", p.id)
	}
	if err := w.page(&p); err != nil {
		return err
	}
	return p.each(func(i int, item Item) error {
		if p.leaf {
			return w.item(item)
		}
		child, err := w.file.below(&p, i)
		if err != nil {
			return err
		}
		return w.walk(child, depth+1)
	})
}

// eachBucket visits the buckets, and the pages that list them.
func (f *File) eachBucket(visitPage func(*page) error, visit func(value []byte) error) error {
	top, err := f.top()
	if err != nil {
		return err
	}
	w := walker{file: f, page: visitPage, item: func(item Item) error {
		if !item.isBucket {
			return damaged("the entry of its %q records is malformed", item.Key)
		}
		return visit(item.Value)
	}}
	return w.walk(top.root, 0)
}

// VetTop is Cursor.Vet for the pages that list the buckets, which every commit rewrites.
func (f *File) VetTop() error {
	return f.eachBucket(func(*page) error { return nil }, func([]byte) error { return nil })
}

// Check verifies the structure of every page, and that none has two uses.
func (f *File) Check(ctx context.Context) error {
	if err := f.CheckFreeList(); err != nil {
		return err
	}
	used := make([]bool, f.meta.pages)
	for i := range f.freeCount() {
		used[f.freeID(i)] = true
	}
	use := func(first uint64) error {
		b, err := f.span(first)
		for id := first; id < first+uint64(len(b))/f.pageSize; id++ {
			if used[id] {
				return damaged("page %d has two uses", id)
			}
			used[id] = true
		}
		return err
	}
	usePage := func(p *page) error {
		if err := ctx.Err(); err != nil || p.id == 0 {
			return err
		}
		return use(p.id)
	}
	if err := use(f.meta.freeList); err != nil {
		return err
	}
	w := walker{file: f, page: usePage, item: func(item Item) error {
		if item.isBucket {
			return damaged("a record is marked as a bucket")
		}
		return nil
	}}
	return f.eachBucket(usePage, func(value []byte) error {
		b, err := f.bucketIn(value)
		if err != nil {
			return err
		}
		return w.walk(b.root, 0)
	})
}

// Vet is Cursor.Vet for the structure of all of a bucket's pages.
func (b Bucket) Vet() error {
	w := walker{file: b.file, page: func(*page) error { return nil }, item: func(Item) error { return nil }}
	return w.walk(b.root, 0)
}
