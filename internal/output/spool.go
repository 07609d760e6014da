package output

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
)

// spool keeps rows in a temporary file, to be read a second time.
type spool struct {
	file    *os.File
	buffer  *bufio.Writer
	encoder *gob.Encoder
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "liesql-rows-")
	if err != nil {
		return nil, spoolError(err)
	}
	// Where an open file can be removed, not even a killed process leaves it behind.
	_ = os.Remove(file.Name())
	buffer := bufio.NewWriter(file)
	return &spool{file, buffer, gob.NewEncoder(buffer)}, nil
}

func (s *spool) add(row []any) error { return spoolError(s.encoder.Encode(row)) }

func (s *spool) rows() iter.Seq2[[]any, error] {
	return func(yield func([]any, error) bool) {
		err := s.buffer.Flush()
		if err == nil {
			_, err = s.file.Seek(0, io.SeekStart)
		}
		decoder := gob.NewDecoder(s.file)
		for err == nil {
			var row []any
			if err = decoder.Decode(&row); err == nil && !yield(row, nil) {
				return
			}
		}
		if !errors.Is(err, io.EOF) {
			yield(nil, spoolError(err))
		}
	}
}

func (s *spool) close() {
	s.file.Close()
	os.Remove(s.file.Name())
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep the rows in the temporary folder (TMPDIR names another): %w", err)
}
