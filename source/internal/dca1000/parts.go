package dca1000

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
)

// parts is the files that a recorder has split one stream into. It cuts them by size, wherever that falls.
type parts struct {
	bytes []*io.SectionReader
	infos []os.FileInfo
	held  []io.Closer
	size  int64
}

// Unpacker returns a file's bytes as they were before any compression. What holds them, unless it is nil, is closed with the source.
type Unpacker func(*os.File) (plain *io.SectionReader, held io.Closer, err error)

var numberedPart = regexp.MustCompile(`(?i)^(.*_)(\d{1,4})(\.bin(?:\.gz|\.xz|\.zst|\.bz2)?)$`)

// allParts returns the series that a path is the start of, or that the recorder's naming makes it a part of.
func allParts(path string) ([]string, error) {
	match := numberedPart.FindStringSubmatch(path)
	if match == nil {
		return []string{path}, nil
	}
	number, _ := strconv.Atoi(match[2])
	if number > 0 && !strings.HasSuffix(strings.ToLower(match[1]), "_raw_") {
		return []string{path}, nil
	}
	var paths []string
	for {
		next := fmt.Sprintf("%s%0*d%s", match[1], len(match[2]), len(paths), match[3])
		if number >= 10 && match[2][0] != '0' {
			next = fmt.Sprint(match[1], len(paths), match[3])
		}
		if _, err := os.Stat(next); err == nil {
			paths = append(paths, next)
		} else if len(paths) <= number {
			return nil, fmt.Errorf("it is a later part of a recording, and its frames cannot be placed without %s; put every part in one folder", next)
		} else {
			return paths, nil
		}
	}
}

func openParts(paths []string, unpack Unpacker) (_ *parts, err error) {
	if len(paths) == 1 {
		if paths, err = allParts(paths[0]); err != nil {
			return nil, err
		}
	}
	p := new(parts)
	for _, path := range paths {
		if err := p.add(path, unpack); err != nil {
			return nil, errors.Join(err, p.Close())
		}
	}
	return p, nil
}

func (p *parts) add(path string, unpack Unpacker) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	p.held = append(p.held, file)
	info, err := file.Stat()
	if err != nil {
		return err
	}
	plain, held, err := unpack(file)
	if held != nil {
		p.held = append(p.held, held)
	}
	if err == nil {
		p.bytes, p.infos, p.size = append(p.bytes, plain), append(p.infos, info), p.size+plain.Size()
	}
	return err
}

// ReadAt implements io.ReaderAt.
func (p *parts) ReadAt(dst []byte, offset int64) (n int, err error) {
	for _, part := range p.bytes {
		if size := part.Size(); offset >= size {
			offset -= size
			continue
		}
		read, err := part.ReadAt(dst[n:][:min(int64(len(dst)-n), part.Size()-offset)], offset)
		n, offset = n+read, 0
		if err != nil || n == len(dst) {
			return n, err
		}
	}
	return n, io.EOF
}

func (p *parts) Close() (err error) {
	for _, c := range p.held {
		err = errors.Join(err, c.Close())
	}
	return err
}
