package serve

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
	gossh "golang.org/x/crypto/ssh"

	"beamtop/internal/safefile"
)

const hostKeyName = "host_key"

// Folder is a state folder, held against any other server.
type Folder struct {
	// Recordings is the folder inside it that recordings go to.
	Recordings string
	// Damage says what was mended on opening it, or is "".
	Damage string

	lock        *flock.Flock
	hostKey     gossh.Signer
	hostKeyPath string
	// unsaved is a new host key that has yet to be written, and failure is what else is wrong with the key.
	unsaved []byte
	failure error
}

// WasUsed reports that a server has started on a state folder before.
func WasUsed(path string) bool { return safefile.Taken(filepath.Join(path, hostKeyName), "") }

// OpenFolder makes a state folder and its host key if need be, and locks it. The system lifts the lock however the process ends.
// It fails only if another server has the folder: one that cannot be written still serves for reading.
func OpenFolder(path string) (*Folder, error) {
	f := &Folder{Recordings: filepath.Join(path, "recordings"), hostKeyPath: filepath.Join(path, hostKeyName), lock: flock.New(filepath.Join(path, "lock"))}
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("cannot use the state folder: %s is a file; give a folder with --state", path)
	}
	_ = os.MkdirAll(f.Recordings, 0o700) // the station reports a folder that cannot be written
	if locked, err := f.lock.TryLock(); err == nil && !locked {
		return nil, fmt.Errorf("another beamtop serve is using %s; stop it, or give another folder with --state", path)
	}
	if err := f.loadHostKey(); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	_ = f.saveHostKey() // the server tries again, and reports
	return f, nil
}

// Fingerprint is that of the host key, as ssh shows it on a first visit.
func (f *Folder) Fingerprint() string { return gossh.FingerprintSHA256(f.hostKey.PublicKey()) }

// Close lifts the lock.
func (f *Folder) Close() error { return f.lock.Unlock() }

// loadHostKey reads the host key, or makes another if there is none that can be used.
func (f *Folder) loadHostKey() error {
	path := f.hostKeyPath
	raw, err := os.ReadFile(path)
	if err == nil {
		if f.hostKey, err = gossh.ParsePrivateKey(raw); err == nil {
			f.protectHostKey()
			return nil
		}
		var aside string
		if aside, err = safefile.SetAside(path); err == nil {
			f.Damage = fmt.Sprintf("%s was not a host key, and is kept as %s; clients will warn that the key has changed", path, filepath.Base(aside))
		}
	}
	_, private, failure := ed25519.GenerateKey(nil)
	if failure == nil {
		f.hostKey, failure = gossh.NewSignerFromKey(private)
	}
	if failure != nil {
		return failure
	}
	if safefile.Taken(path, "") {
		f.failure = fmt.Errorf("%s cannot be used (%w), so clients will warn of another host key; restore or remove it, and restart", path, err)
		return nil
	}
	block, err := gossh.MarshalPrivateKey(private, "beamtop")
	if err == nil {
		f.unsaved = pem.EncodeToMemory(block)
	}
	return err
}

func (f *Folder) protectHostKey() {
	info, err := os.Stat(f.hostKeyPath)
	switch {
	case err != nil || runtime.GOOS == "windows" || info.Mode()&0o077 == 0:
	case os.Chmod(f.hostKeyPath, 0o600) != nil:
		f.failure = fmt.Errorf("other users have access to %s; run chmod 600 on it, and restart", f.hostKeyPath)
	default:
		f.Damage = fmt.Sprintf("other users had access to %s, and no longer have; if they are not trusted, remove it and restart", f.hostKeyPath)
	}
}

// saveHostKey writes a new key so that it is never seen half written, nor by another user. It returns what is wrong with the key.
func (f *Folder) saveHostKey() error {
	if f.unsaved == nil {
		return f.failure
	}
	file, err := os.CreateTemp(filepath.Dir(f.hostKeyPath), ".host_key-*")
	if err == nil {
		_, err = file.Write(f.unsaved)
		if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
			err = os.Rename(file.Name(), f.hostKeyPath)
		}
		if err != nil {
			_ = os.Remove(file.Name())
		}
	}
	if err != nil {
		return errors.New("the host key cannot be saved, so it will change at the next start; make the state folder writable")
	}
	f.unsaved = nil
	return nil
}
