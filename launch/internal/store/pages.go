package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
)

// The layout of a bbolt file, format 2. Numbers are in the machine's byte order.
const (
	headerSize  = 16 // of a page: id (8), kind (2), count (2), overflow (4)
	elementSize = 16 // of a branch: position (4), key size (4), child (8); of a leaf: flags, position, key size, value size (4 each)

	leastPageSize = 512

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketFlag   = 0x01

	// Offsets in a meta page, after its header.
	metaRoot, metaFreelist, metaPages, metaTransaction, metaChecksum = 16, 32, 40, 48, 56
)

var native = binary.NativeEndian

// checkPages finds the damage that bbolt must not meet. It trusts its pages, so
// a bad one can send it round in circles or have it write over live data. And
// with a bad meta page it silently goes back one transaction, which was acknowledged.
func checkPages(data []byte, pageSize int) error {
	if pageSize < leastPageSize || len(data)/2 < pageSize {
		return errors.New("it is cut short")
	}
	var newest []byte
	for page := range 2 {
		meta := data[page*pageSize+headerSize:]
		sum := fnv.New64a()
		sum.Write(meta[:metaChecksum])
		if sum.Sum64() != native.Uint64(meta[metaChecksum:]) {
			return fmt.Errorf("page %d does not match its checksum", page)
		}
		if newest == nil || native.Uint64(meta[metaTransaction:]) > native.Uint64(newest[metaTransaction:]) {
			newest = meta
		}
	}
	count := native.Uint64(newest[metaPages:])
	if count > uint64(len(data)/pageSize) {
		return fmt.Errorf("it is cut short: %d bytes of %d", len(data), count*uint64(pageSize))
	}
	p := pages{data: data, size: uint64(pageSize), claimed: make([]bool, count)}
	if !p.freelist(native.Uint64(newest[metaFreelist:])) || !p.tree(native.Uint64(newest[metaRoot:])) {
		return errors.New("its pages do not fit together")
	}
	return nil
}

// pages walks a file, in which each page must have at most one use. Its
// methods report whether all is well.
type pages struct {
	data    []byte
	size    uint64
	claimed []bool
}

func (p pages) claim(id uint64) bool {
	if id < 2 || id >= uint64(len(p.claimed)) || p.claimed[id] {
		return false
	}
	p.claimed[id] = true
	return true
}

// take claims a page with those that it overflows into, and returns their bytes or nil.
func (p pages) take(id uint64) []byte {
	if !p.claim(id) || native.Uint64(p.data[id*p.size:]) != id {
		return nil
	}
	last := id + uint64(native.Uint32(p.data[id*p.size+12:]))
	for more := id + 1; more <= last; more++ {
		if !p.claim(more) {
			return nil
		}
	}
	return p.data[id*p.size : (last+1)*p.size]
}

func (p pages) freelist(id uint64) bool {
	page := p.take(id)
	if page == nil || native.Uint16(page[8:]) != freelistPage {
		return false
	}
	count, ids := uint64(native.Uint16(page[10:])), page[headerSize:]
	if count == 0xffff { // the true count is the first element
		count, ids = native.Uint64(ids), ids[8:]
	}
	for i := range count {
		if 8*(i+1) > uint64(len(ids)) || !p.claim(native.Uint64(ids[8*i:])) {
			return false
		}
	}
	return true
}

func (p pages) tree(id uint64) bool { return p.node(p.take(id)) }

func (p pages) node(page []byte) bool {
	if len(page) < headerSize {
		return false
	}
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if headerSize+count*elementSize > len(page) || (kind != leafPage && (kind != branchPage || count == 0)) {
		return false
	}
	for i := range count {
		element := page[headerSize+i*elementSize:] // positions count from here
		field := func(n int) uint64 { return uint64(native.Uint32(element[4*n:])) }
		if kind == branchPage {
			if field(1) == 0 || field(0)+field(1) > uint64(len(element)) || !p.tree(native.Uint64(element[8:])) {
				return false
			}
			continue
		}
		start := field(1) + field(2)
		end := start + field(3)
		if field(2) == 0 || end > uint64(len(element)) || (field(0)&bucketFlag != 0 && !p.bucket(element[start:end])) {
			return false
		}
	}
	return true
}

// bucket checks a value that holds a root page's id and a sequence number. With
// the id 0, a small leaf follows in place.
func (p pages) bucket(value []byte) bool {
	if len(value) < 16 {
		return false
	}
	if root := native.Uint64(value); root != 0 {
		return p.tree(root)
	}
	return p.node(value[16:])
}
