package etcd

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/takt-fleet/takt/launch/internal/store"
)

// A small entry is one key. A large one is written in parts first, and counts
// only once its own key is there. Parts without one are overwritten or trimmed later.
const (
	smallEntry = 32 << 10  // bytes
	partSize   = 512 << 10 // bytes
	// A page ends after so many entries, or once it has so many bytes.
	pageEntries = 256
	pageBytes   = 8 << 20

	// An entry's value begins with a version (1 byte), the number of parts (4), and a checksum of the data (4).
	entryVersion = 1
	headerSize   = 9
)

// log is a [store.Log] in etcd.
type log struct {
	cluster *Cluster
	ctx     context.Context
	writer  *Candidate // nil in a log that is only read
	prefix  string
}

// Logs returns a function that opens the fleet's logs by name, to be read until ctx ends.
func (c *Cluster) Logs(ctx context.Context) func(name string) store.Log {
	return func(name string) store.Log { return &log{cluster: c, ctx: ctx, prefix: c.logPrefix(name)} }
}

// Log returns one of the fleet's logs, which the candidate can write while it leads.
func (k *Candidate) Log(name string) store.Log {
	return &log{cluster: k.cluster, ctx: k.ctx, writer: k, prefix: k.cluster.logPrefix(name)}
}

func (c *Cluster) logPrefix(name string) string { return c.prefix + "logs/" + name + "/" }

func (l *log) String() string { return strings.TrimSuffix(l.prefix, "/") + " in " + l.cluster.String() }

// Origin is the cluster's id. A cluster that is restored from a snapshot under a new token has another.
func (l *log) Origin() string { return fmt.Sprintf("etcd %x", l.cluster.id.Load()) }

func (l *log) entries() string              { return l.prefix + "entries/" }
func (l *log) entryKey(number int64) string { return fmt.Sprintf("%s%019d", l.entries(), number) }

func (l *log) partKey(number int64, part uint32) string {
	return fmt.Sprintf("%sparts/%019d/%05d", l.prefix, number, part)
}

func (l *log) Held() error {
	if l.writer == nil {
		return errNotLeading
	}
	return l.writer.Held()
}

func (l *log) Append(e store.Entry) error {
	if err := l.Held(); err != nil {
		return err
	}
	inline, parts := e.Data, uint32(0)
	if len(e.Data) > smallEntry {
		inline = nil
		for part := range slices.Chunk(e.Data, partSize) {
			if err := l.writer.write(clientv3.OpPut(l.partKey(e.Number, parts), string(part))); err != nil {
				return err
			}
			parts++
		}
	}
	header := binary.BigEndian.AppendUint32([]byte{entryVersion}, parts)
	header = binary.BigEndian.AppendUint32(header, crc32.ChecksumIEEE(e.Data))
	return l.writer.write(clientv3.OpPut(l.entryKey(e.Number), string(header)+string(inline)))
}

func (l *log) Trim(before int64) error {
	if err := l.Held(); err != nil {
		return err
	}
	return l.writer.write(
		clientv3.OpDelete(l.entryKey(0), clientv3.WithRange(l.entryKey(before))),
		clientv3.OpDelete(l.partKey(0, 0), clientv3.WithRange(l.partKey(before, 0))))
}

func (l *log) Read(from int64) (entries []store.Entry, err error) {
	// etcd goes through all keys of a range, whatever the limit. So the range is
	// the page, and only a gap, as before the first entry, needs a wider one.
	page, err := l.cluster.get(l.ctx, l.entryKey(from), clientv3.WithRange(l.entryKey(from+pageEntries)))
	if err == nil && len(page.Kvs) == 0 {
		page, err = l.cluster.get(l.ctx, l.entryKey(from), clientv3.WithRange(clientv3.GetPrefixRangeEnd(l.entries())), clientv3.WithLimit(pageEntries))
	}
	if err != nil {
		return nil, err
	}
	size := 0
	for _, kv := range page.Kvs {
		e, err := l.assemble(kv, page.Header.Revision)
		if err != nil {
			return nil, err
		}
		entries = append(entries, e)
		if size += len(e.Data); size >= pageBytes {
			break
		}
	}
	return entries, nil
}

// assemble returns the entry of a key. It reads any parts as of the same revision, since they may be trimmed meanwhile.
func (l *log) assemble(kv *mvccpb.KeyValue, revision int64) (e store.Entry, err error) {
	damaged := func(how string) error { return store.Damaged(l, fmt.Errorf("the key %q %s", kv.Key, how)) }
	e.Number, err = strconv.ParseInt(strings.TrimPrefix(string(kv.Key), l.entries()), 10, 64)
	if err != nil || len(kv.Value) < headerSize || kv.Value[0] != entryVersion {
		return e, damaged("is no entry that this takt can read")
	}
	e.Data = slices.Clip(kv.Value[headerSize:])
	for part := range binary.BigEndian.Uint32(kv.Value[1:]) {
		answer, err := l.cluster.get(l.ctx, l.partKey(e.Number, part), clientv3.WithRev(revision))
		if err != nil {
			return e, err
		}
		if len(answer.Kvs) == 0 {
			return e, damaged("lacks a part")
		}
		e.Data = append(e.Data, answer.Kvs[0].Value...)
	}
	if crc32.ChecksumIEEE(e.Data) != binary.BigEndian.Uint32(kv.Value[5:]) {
		return e, damaged("does not match its checksum")
	}
	return e, nil
}
