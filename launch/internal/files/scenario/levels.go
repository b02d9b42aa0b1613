package scenario

import (
	"cmp"
	"maps"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

const maxLevels = 200

// floorFiles is where one level's map and masks came from.
type floorFiles struct {
	mapPath string
	masks   maskFiles
}

// building reads a site that has levels. Each level is read as a site with one
// floor is, with only its own places in sight, and all are then put together.
type building struct {
	*reader
	levels []levelEntry
}

// levelEntry is a level as far as it has been read.
type levelEntry struct {
	site.Level
	floorFiles
	fields yamlfile.Fields
	ground ground
	places placeIndex
}

// floorKeys returns the keys of a site that say what is on a floor.
func floorKeys() []string {
	return slices.DeleteFunc(slices.Clone(keys["site"]), func(key string) bool { return key == "levels" || key == "lifts" })
}

func init() { keys["level"] = append([]string{"id", "elevation"}, floorKeys()...) }

// readGround reads each level's extent and places, or those of the site if it has no levels.
func (b *building) readGround(v yamlfile.Value, f yamlfile.Fields) {
	if !f.Get("levels").Given() && !f.Mistyped("levels") {
		if f.Get("lifts").Given() {
			f.Get("lifts").Errorf("lifts need levels to run between")
		}
		b.reader.readGround(v, f)
		return
	}
	for _, key := range floorKeys() {
		if f.Get(key).Given() {
			f.Get(key).Errorf("the site has levels, so %q belongs to one of them", key)
		}
	}
	before := b.problems.Count()
	list := items(f.Get("levels"), maxLevels)
	if len(list) == 0 && b.problems.Count() == before && !f.Mistyped("levels") {
		f.Get("levels").Errorf("levels is empty")
	}
	all := placeIndex{byID: map[string]placeEntry{}, incomplete: len(list) == 0}
	allGuided := true
	for i, item := range list {
		level := b.readLevel(item)
		b.levels = append(b.levels, level)
		b.addPlaces(&all, &level.places, i)
		allGuided = allGuided && level.ground.lanesOnly
	}
	b.places, b.allGuided, b.dimensions, b.ground = all, allGuided, 2, ground{}
}

func (b *building) readLevel(v yamlfile.Value) levelEntry {
	const highest = 10_000 // m
	f, _ := entry(v, "level")
	level := levelEntry{fields: f}
	level.ID, level.Elevation = readID(f.Need("id")), number(f.Get("elevation"), 0, -highest, highest)
	if level.ID != "" && slices.ContainsFunc(b.levels, func(other levelEntry) bool { return other.ID == level.ID }) {
		v.Errorf("the level id %s is used twice", problem.Quote(level.ID))
	}
	b.ground, b.places, b.dimensions, b.scenario.mapPath = ground{}, placeIndex{}, 2, ""
	b.reader.readGround(v, f)
	if b.dimensions == 3 {
		f.Get("size").Errorf("a level lies in the plane, so its size is two numbers")
		b.ground.size = nil
	}
	level.ground, level.places, level.mapPath = b.ground, b.places, b.scenario.mapPath
	return level
}

// addPlaces enters the places of one level in the index of the whole site.
func (b *building) addPlaces(all, ofLevel *placeIndex, level int) {
	all.incomplete = all.incomplete || ofLevel.incomplete
	byLine := func(a, b string) int {
		return cmp.Or(cmp.Compare(ofLevel.byID[a].at.Line, ofLevel.byID[b].at.Line), cmp.Compare(a, b))
	}
	for _, id := range slices.SortedFunc(maps.Keys(ofLevel.byID), byLine) {
		found := ofLevel.byID[id]
		if first, taken := all.byID[id]; taken {
			b.problems.Errorf(found.at, "the place id %s is already used on line %d; ids are unique in the whole site", problem.Quote(id), first.at.Line)
			continue
		}
		if found.index != leftOut {
			found.index += len(all.sound)
		}
		all.byID[id] = found
	}
	for _, place := range ofLevel.sound {
		place.At = site.OnLevel(place.At, level)
		all.sound = append(all.sound, place)
	}
}

// readSite reads the rest of each level and the lifts, and makes the site.
func (b *building) readSite(f yamlfile.Fields) {
	if b.levels == nil {
		b.reader.readSite(f)
		return
	}
	all, wholeNetwork := b.places, true
	var levels []site.Level
	for i := range b.levels {
		level := &b.levels[i]
		b.ground, b.places, b.scenario.Site, b.scenario.masks = level.ground, level.places, nil, maskFiles{}
		b.places.elsewhere = all.byID
		b.reader.readSite(level.fields)
		level.Floor, level.masks = b.scenario.Site, b.scenario.masks
		levels, b.scenario.floors = append(levels, level.Level), append(b.scenario.floors, level.floorFiles)
		wholeNetwork = wholeNetwork && b.wholeNetwork
	}
	b.places, b.scenario.Site, b.scenario.mapPath, b.scenario.masks = all, nil, "", maskFiles{}
	before := b.problems.Count()
	lifts := b.readLifts(f.Get("lifts"))
	b.wholeNetwork = wholeNetwork && b.problems.Count() == before && !f.Mistyped("lifts")
	if !slices.ContainsFunc(levels, func(l site.Level) bool { return l.Floor == nil }) {
		b.scenario.Site = site.OfLevels(levels, lifts)
	}
}

// level returns the scenario with one of its levels for a site.
func (s *Scenario) level(i int) *Scenario {
	one := *s
	if one.Site = s.Site.Levels[i].Floor; i < len(s.floors) {
		one.mapPath, one.masks = s.floors[i].mapPath, s.floors[i].masks
	}
	return &one
}

// buildingObject writes a site that has levels.
func (s *Scenario) buildingObject() object {
	var levels blocks
	for i, level := range s.Site.Levels {
		levels = append(levels, append(object{{"id", level.ID}, {"elevation", level.Elevation}}, s.level(i).siteObject()...))
	}
	return object{{"levels", levels}, {"lifts", when(len(s.Site.Lifts) > 0, each(s.Site.Lifts, liftObject))}}
}
