/*
 * Stores and backups. While a life owns its store, the records are the ledger,
 * since each region is stored before it is sent. They are therefore written out
 * only when the life ends or a backup is taken.
 */

inline wipeRecord(s, w) {
	RECORD(s, w).place = UNKNOWN;
	RECORD(s, w).named = false;
	RECORD(s, w).last = NEUTRAL
}

inline wipe(s) {
	store[s].filled = false;
	store[s].outdated = false;
	store[s].ofLife = false;
	store[s].author = NOBODY;
	wipeRecord(s, 0);
	wipeRecord(s, 1)
}

/* Without a backup, a store that nothing voids is the harder case, and it takes fewer states. */
#if WITNESS && BACKUP == NO_BACKUP
#define UNRELATED NEUTRAL
#else
#define UNRELATED FOREIGN
#endif

inline writeRecord(s, w) {
	RECORD(s, w).place = LINK(box, w).ledger;
	RECORD(s, w).named = LINK(box, w).admitted && LINK(box, w).current || LINK(box, w).inherited;
	if
	:: vehicle[w].follows == box -> RECORD(s, w).last = OWN
	:: LINK(box, w).barred -> RECORD(s, w).last = UNRELATED
	:: else -> RECORD(s, w).last = NEUTRAL /* taken to be of an ancestor, which voids nothing */
	fi
}

inline writeLedger(s) {
	store[s].filled = true;
	writeRecord(s, 0);
	writeRecord(s, 1)
}

inline copyRecord(w) {
	RECORD(box, w).place = RECORD(SPARE, w).place;
	RECORD(box, w).named = RECORD(SPARE, w).named;
	RECORD(box, w).last = RECORD(SPARE, w).last
}

inline restoreBackup() {
	store[box].filled = true;
	store[box].outdated = store[SPARE].outdated;
	store[box].author = store[SPARE].author;
	copyRecord(0);
	copyRecord(1)
}

/* noteWrite is called when the life writes a record, and so moves on to a new block of numbers. */
inline noteWrite() {
	store[SPARE].outdated = !ETCD && (store[SPARE].outdated || store[SPARE].filled && box == 0);
	life[box].late = life[box].deposed
}

/* own makes the store this life's. Records that it has not taken into its ledger are lost. */
inline own() {
	if
	:: !life[box].owns ->
		life[box].owns = true;
		life[box].trust = (life[box].trust == VOUCHED -> VOUCHED : USELESS);
		wipe(box);
		noteWrite()
	:: else
	fi
}

inline takeRecord(w) {
	LINK(box, w).inherited = !OWN_ADMISSIONS && RECORD(box, w).named;
	if
	:: LINK(box, w).ledger == UNKNOWN ->
		LINK(box, w).ledger = RECORD(box, w).place;
		if
		:: RECORD(box, w).place == GONE ->
			LINK(box, w).word = VALID;
			LINK(box, 1 - w).present = false
		:: else
		fi
	:: else
	fi
}

inline vouch() {
	life[box].trust = VOUCHED;
	takeRecord(0);
	takeRecord(1);
	own()
}

/* noteRegion keeps, for one store, what the region that vehicle v accepts says about it. */
inline noteRegion(s) {
	if
	:: !store[s].filled
	:: store[s].filled && s == box -> RECORD(s, v).last = NEUTRAL
	:: store[s].author == box && s != box -> RECORD(s, v).last = (life[box].late -> LATER : OWN)
	:: store[s].ofLife && box == 0 -> RECORD(s, v).last = (store[s].outdated -> LATER : OWN)
	:: else -> RECORD(s, v).last = UNRELATED
	fi
}
