package users

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/takt-fleet/takt/messages"
)

const password = "correct horse"

func init() { hashCost = bcrypt.MinCost }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func fileWith(t testing.TB, list ...User) string {
	path := filepath.Join(t.TempDir(), "users.json")
	for _, u := range list {
		must(t, Add(path, u, password, false))
	}
	return path
}

var anna = User{Name: "anna", Role: Operator}

func TestRolesOverEveryTopic(t *testing.T) {
	var everything []string
	for _, topic := range messages.Topics {
		everything = append(everything, topic.Name)
	}
	const id = "cart/+#" // as a filter it would match other vehicles
	own, shared := []string{"spec", "route", "region", "state", "command", "odometry"}, []string{"state", "command", "odometry"}
	for _, c := range []struct {
		user        User
		fleet, id   string
		read, write []string
	}{
		{User{Role: Edge}, "main", id, everything, everything},
		{User{Role: Operator}, "main", id, everything, []string{"request"}},
		{User{Role: Monitor}, "main", id, everything, nil},
		{User{Role: Vehicle, Vehicle: id}, "main", id, own, shared},
		{User{Role: Vehicle, Vehicle: id}, "main", "cart", nil, nil},
		{User{Role: Driver, Vehicle: id}, "main", id, []string{"spec", "command"}, []string{"odometry"}},
		{User{Role: Driver, Vehicle: id}, "main", "cart", nil, nil},
		{User{Role: Vehicle, Vehicle: "+"}, "main", "cart", nil, nil},
		{User{Role: Vehicle, Vehicle: id, Fleet: "a b"}, "a b", id, own, shared},
		{User{Role: Vehicle, Vehicle: id, Fleet: "a b"}, "main", id, nil, nil},
		{User{Role: Device, Device: id}, "main", id, []string{"call"}, []string{"device"}},
		{User{Role: Device, Device: "+"}, "main", "north", nil, nil},
		{User{Role: Edge, Fleet: "#"}, "main", id, nil, nil},
		{User{Role: Operator, Fleet: "yard"}, "main", id, nil, nil},
		{User{}, "main", id, nil, nil},
	} {
		rights := c.user.Rights()
		for _, topic := range messages.Topics {
			path := topic.Path(c.fleet, c.id)
			if rights.MayRead(path) != slices.Contains(c.read, topic.Name) || rights.MayWrite(path) != slices.Contains(c.write, topic.Name) {
				t.Errorf("%+v on %s: read %v, write %v", c.user, path, rights.MayRead(path), rights.MayWrite(path))
			}
		}
		if rights.MayRead("other") || rights.MayWrite("other") {
			t.Errorf("%+v reaches beyond takt/", c.user)
		}
		if c.user.MayWatch(c.fleet) != slices.Contains(c.read, "job") || c.user.MayOperate(c.fleet) != slices.Contains(c.write, "request") {
			t.Errorf("%+v: watch %v, operate %v", c.user, c.user.MayWatch(c.fleet), c.user.MayOperate(c.fleet))
		}
	}
}

func TestTheFileKeepsTextAndNoPassword(t *testing.T) {
	want := []User{{Name: "007", Role: Monitor, Fleet: "null"}, anna, {Name: `ü "<#>" \n 🚚`, Role: Vehicle, Vehicle: "1.0"}}
	path := fileWith(t, want...)
	got, err := List(path)
	if must(t, err); !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
	text, _ := os.ReadFile(path)
	info, _ := os.Stat(path)
	if strings.Contains(string(text), password) || (info.Mode().Perm() != 0o600 && runtime.GOOS != "windows") {
		t.Errorf("mode %v:\n%s", info.Mode(), text)
	}
	for _, u := range want {
		must(t, Remove(path, u.Name))
	}
	if got, err := List(path); err != nil || len(got) > 0 {
		t.Errorf("left with %v, %v", got, err)
	}
}

func TestARefusedChangeLeavesTheFile(t *testing.T) {
	path := fileWith(t, anna)
	before, _ := os.ReadFile(path)
	for want, err := range map[string]error{
		"exists already":  Add(path, anna, password, false),
		"8 to 72 bytes":   Add(path, anna, "short", true),
		"end with a":      Add(path, anna, password+" ", true),
		"no role":         Add(path, User{Name: "b", Role: "admin"}, password, false),
		"colon":           Add(path, User{Name: "b:c", Role: Edge}, password, false),
		"printable":       Add(path, User{Name: "b\nc", Role: Edge}, password, false),
		"vehicle's id":    Add(path, User{Name: "b", Role: Vehicle}, password, false),
		"only the role":   Add(path, User{Name: "b", Role: Edge, Vehicle: "b"}, password, false),
		`has no user "b"`: Remove(path, "b"),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	after, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(filepath.Dir(path)); string(before) != string(after) || len(files) != 1 {
		t.Errorf("the folder holds %v, and the file:\n%s", files, after)
	}
}

func TestABadFileIsNamedAndNotOverwritten(t *testing.T) {
	path := fileWith(t, anna)
	data, _ := os.ReadFile(path)
	good := string(data)
	for text, want := range map[string]string{
		strings.Replace(good, `"version": 1`, `"version": 2, "groups": []`, 1):                 "use a newer takt",
		strings.Replace(good, `"version": 1,`, ``, 1):                                          "version",
		strings.Replace(good, `"role"`, `"flet": "a", "role"`, 1):                              "users.json:6",
		strings.Replace(good, `"role"`, `"fleet": ["a"], "role"`, 1):                           "users.json:6",
		strings.Replace(good, `operator`, `boss`, 1):                                           `no role "boss"; expected one of edge`,
		`{"version": 1, "users": [{"name": "a", "role": "edge", "hash": "` + password + `"}]}`: "no bcrypt hash",
		strings.Replace(good, `anna`, "ann\xe4", 1):                                            "save it as UTF-8",
		good[:len(good)/2]: "users.json",
		"":                 "users.json",
		"null":             "users.json",
	} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		_, opening := Open(path, nil)
		for _, err := range []error{opening, Add(path, User{Name: "b", Role: Edge}, password, false)} {
			if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), password) {
				t.Errorf("got %v, want %s, for:\n%s", err, want, text)
			}
		}
		if after, _ := os.ReadFile(path); string(after) != text {
			t.Errorf("overwritten:\n%s", text)
		}
	}
}

func TestWritersTakeTurns(t *testing.T) {
	defer func(was time.Duration) { lockPatience = was }(lockPatience)
	lockPatience = time.Minute
	path, failures := fileWith(t), make([]error, 8)
	var writers sync.WaitGroup
	for i := range failures {
		writers.Go(func() { failures[i] = Add(path, User{Name: fmt.Sprint(i), Role: Monitor}, password, false) })
	}
	writers.Wait()
	list, err := List(path)
	if must(t, errors.Join(append(failures, err)...)); len(list) != len(failures) {
		t.Errorf("%d users are left", len(list))
	}
	lockPatience = 0
	must(t, os.WriteFile(path+".lock", nil, 0o600))
	if err := Remove(path, "0"); err == nil || !strings.Contains(err.Error(), "remove "+path+".lock") {
		t.Errorf("with a stale lock: %v", err)
	}
}

func TestLoginsFollowTheFile(t *testing.T) {
	path := fileWith(t, anna)
	logins, err := Open(path, nil)
	must(t, err)
	want := func(name, password string, role Role) {
		t.Helper()
		for range 2 { // the second answer may come from the cache
			if u, ok := logins.Check(name, password); u.Role != role || ok != (role != "") {
				t.Fatalf("%s with %q is %+v, %v", name, password, u, ok)
			}
		}
	}
	want("anna", password, Operator)
	want("anna", password+"!", "")
	want("anna", "", "")
	want("ben", password, "")
	rights, _ := logins.Login("anna", password)

	must(t, Add(path, User{Name: "ben", Role: Monitor}, password, false))
	want("ben", password, Monitor)
	if rights.Revoked() {
		t.Error("adding one user revoked another")
	}
	must(t, Add(path, User{Name: "anna", Role: Edge}, "a new password", true))
	want("anna", password, "")
	want("anna", "a new password", Edge)
	if !rights.Revoked() {
		t.Error("the old login lives on")
	}
	must(t, Remove(path, "anna"))
	want("anna", "a new password", "")

	must(t, os.WriteFile(path, []byte("{half"), 0o600))
	want("ben", password, Monitor)
	must(t, os.Remove(path))
	want("ben", password, Monitor)
}

func BenchmarkCheck(b *testing.B) {
	defer func(was int) { hashCost = was }(hashCost)
	hashCost = bcrypt.DefaultCost
	logins, err := Open(fileWith(b, anna), nil)
	must(b, err)
	logins.Check("anna", password)
	for name, tried := range map[string]string{"repeated": password, "hashed": "wrong password"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				logins.Check("anna", tried)
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	data, _ := os.ReadFile(fileWith(f, anna, User{Name: "agv", Role: Vehicle, Vehicle: "a/1", Fleet: "#", VDA5050: "uagv/v2/acme/1"}))
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		entries, _ := parse("f", data)
		for _, e := range entries {
			if e.Role == Vehicle && (e.MayOperate(cmp.Or(e.Fleet, "main")) || e.Rights().MayWrite(messages.StateTopic.Path(cmp.Or(e.Fleet, "main"), e.Vehicle+"2"))) {
				t.Errorf("%+v reaches beyond its vehicle", e.User)
			}
			if e.MayWatch(e.Fleet+"2") && e.Fleet != "" {
				t.Errorf("%+v reaches beyond its fleet", e.User)
			}
		}
	})
}
