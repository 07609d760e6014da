package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/klauspost/compress/gzip"
)

// file is a table's bytes, decompressed, which can be read again and again.
type file struct {
	settings
	path      string
	data      *os.File
	size      int64
	temporary bool
}

// openFile opens path. What comes through a pipe or gzip is copied to a temporary file.
func openFile(path string, s settings) (*file, error) {
	data, err := os.Open(path)
	if err != nil {
		if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return nil, err
	}
	f := &file{settings: s, path: path, data: data}
	if err := f.unpack(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *file) unpack() error {
	info, err := f.data.Stat()
	if err != nil {
		return err
	}
	f.size = info.Size()
	if info.IsDir() {
		return errors.New("this is a folder; name a file")
	}
	if !info.Mode().IsRegular() {
		if err := f.spool(f.data); err != nil {
			return err
		}
	}
	if f.startsWith("\x1f\x8b") {
		inflated, err := gzip.NewReader(f.bytes())
		if err == nil {
			err = f.spool(inflated)
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the file is cut off; copy or download it again")
		}
		if err != nil {
			return fmt.Errorf("cannot decompress: %w", err)
		}
	}
	return nil
}

// spool replaces the file's data by a copy of from.
func (f *file) spool(from io.Reader) error {
	copied, err := os.CreateTemp("", "liesql-table-")
	if err != nil {
		return err
	}
	// Where an open file can be unlinked, not even a kill leaves it behind.
	lingers := os.Remove(copied.Name()) != nil
	size, err := io.Copy(copied, io.LimitReader(from, max(f.MaxBytes+1, f.MaxBytes)))
	f.Close()
	f.data, f.size, f.temporary = copied, size, lingers
	if err == nil && size > f.MaxBytes {
		return f.errTooLarge()
	}
	return err
}

func (f *file) errTooLarge() error {
	return fmt.Errorf("it unpacks to more than %d bytes; raise --max-table-bytes to read it", f.MaxBytes)
}

func (f *file) Close() error {
	err := f.data.Close()
	if f.temporary {
		err = errors.Join(err, os.Remove(f.data.Name()))
	}
	return err
}

func (f *file) bytes() *io.SectionReader { return io.NewSectionReader(f.data, 0, f.size) }

func (f *file) head(n int) []byte {
	head := make([]byte, n)
	n, _ = f.data.ReadAt(head, 0) // an error that matters comes again with the rows
	return head[:n]
}

func (f *file) startsWith(magic string) bool { return bytes.Equal(f.head(len(magic)), []byte(magic)) }

// rows starts a pass over the file, whose content tells its format.
func (f *file) rows() (source, error) {
	return f.delimitedRows()
}
