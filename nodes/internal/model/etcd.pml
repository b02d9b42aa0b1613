/*
 * Boxes that share one store in etcd. The shared store is store[SPARE], and a box's
 * own is what its life has read from there. A frozen leader needs no state: it is
 * a life that takes no step for a while, during which its lease runs out.
 */

hidden byte orderLost;

#define holdsLease(b) (life[b].running && !life[b].deposed)

/* Whoever leads must know of an order that anyone has acknowledged. */
#define lacksOrder(b) (acknowledged && holdsLease(b) && !life[b].hasOrder)

inline checkOrder() {
	orderLost = lacksOrder(0) || lacksOrder(1);
	assert(!orderLost)
}

inline readEtcd() {
	if
	:: store[SPARE].filled -> restoreBackup()
	:: else
	fi;
	life[box].hasOrder = store[SPARE].hasOrder
}

/* depose writes out what the life has stored while it held its lease. The life runs on. */
inline depose() {
	life[box].deposed = true;
	if
	:: life[box].owns ->
		writeLedger(SPARE);
		store[SPARE].author = box
	:: else
	fi
}

inline acknowledge() {
	life[box].hasOrder = true;
	store[SPARE].hasOrder = true;
	acknowledged = true;
	checkOrder()
}

inline disown(s) {
	store[s].author = (store[s].author == box -> NOBODY : store[s].author)
}

inline leaveEtcd() {
	wipe(box);
	disown(1 - box);
	disown(SPARE);
	life[box].deposed = false;
	life[box].late = false;
	life[box].hasOrder = false
}
