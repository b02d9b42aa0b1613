/* The protocol of regions, leases and elections. doc.go says what is modelled. */

#include "state.pml"
#include "store.pml"
#include "link.pml"
#include "etcd.pml"

/* A lower epoch is of no use with a controller that has accepted the other life's. */
#define aboveNewLife(w) (vehicle[w].follows == 1 - box || LINK(1 - box, w).barred)

/* The boxes are alike, so the first life may as well start on box 0. */
#define mayStart (!life[box].running && lives > 0 && life[1 - box].running < AT_ONCE && (begun || box == 0))

inline start() {
	spend(lives);
	begun = true;
	life[box].running = true;
	life[box].trust = (store[box].filled -> UNPROVEN : USELESS)
}

inline forget(w) {
	vehicle[w].follows = (vehicle[w].follows == box -> NOBODY : vehicle[w].follows);
	LINK(box, w).barred = false;
	LINK(box, w).previous = NEUTRAL;
	LINK(box, w).named = false;
	LINK(box, w).inFlight = false;
	LINK(box, w).standsAt = UNKNOWN;
	LINK(box, w).sponsors = false;
	LINK(box, w).answers = false;
	LINK(box, w).current = false;
	LINK(box, w).had = NOTHING;
	LINK(box, w).ledger = UNKNOWN;
	LINK(box, w).admitted = false;
	LINK(box, w).answered = false;
	LINK(box, w).sponsored = false;
	LINK(box, w).word = NO_WORD;
	LINK(box, w).present = false;
	LINK(box, w).inherited = false
}

inline stop() {
	if
	:: ETCD -> leaveEtcd()
	:: !ETCD && life[box].owns -> writeLedger(box)
	:: else
	fi;
	forget(0);
	forget(1);
	life[box].running = false;
	life[box].trust = USELESS;
	life[box].owns = false;
	life[0].higher = false;
	life[1].higher = false;
	store[SPARE].ofLife = store[SPARE].ofLife && box != 0
}

proctype Computer(bit box) {
end:
	do
	:: d_step {
		!ETCD && mayStart ->
		printf("a life starts on box %d, with the highest epoch\n", box);
		start();
		life[box].higher = life[1 - box].running
	}
	:: d_step {
		!ETCD && mayStart && life[1 - box].running ->
		printf("a life starts on box %d, with a lower epoch than the other\n", box);
		start();
		life[1 - box].higher = true;
		LINK(box, 0).barred = aboveNewLife(0);
		LINK(box, 1).barred = aboveNewLife(1)
	}
	:: d_step {
		life[box].running && lives > 0 && (!ETCD || life[box].deposed) ->
		printf("the life on box %d ends\n", box);
		stop()
	}
	:: d_step {
		mayStart && store[box].filled ->
		printf("the store of box %d is lost or dropped\n", box);
		wipe(box)
	}
	:: d_step {
		BACKUP != NO_BACKUP && box == 0 && life[box].owns && !store[SPARE].filled ->
		printf("a backup of box 0 is taken\n");
		writeLedger(SPARE);
		store[SPARE].ofLife = true
	}
	:: d_step {
		!ETCD && mayStart && store[SPARE].filled && (BACKUP == FILE_COPY || box == 0) ->
		printf("the backup is restored on box %d\n", box);
		if
		:: BACKUP == FILE_COPY && COPY -> wipe(box) /* a known copy is as good as no store */
		:: else -> restoreBackup()
		fi
	}
#if ETCD
	:: d_step {
		mayStart && !holdsLease(1 - box) ->
		printf("box %d is elected, and a life starts on the shared store\n", box);
		readEtcd();
		start();
		life[box].higher = life[1 - box].running;
		checkOrder()
	}
	:: d_step {
		holdsLease(box) && lives > 0 ->
		printf("the lease of box %d runs out\n", box);
		depose()
	}
	:: d_step {
		ORDERS && active && mayWrite && !acknowledged ->
		printf("box %d stores the order, and acknowledges it\n", box);
		acknowledge()
	}
#endif
	od
}

inline orphan(b) {
	LINK(b, v).current = false;
	LINK(b, v).barred = false;
	LINK(b, v).inherited = false
}

inline unname(s) {
	RECORD(s, v).named = false;
	RECORD(s, v).last = NEUTRAL
}

/* reboot gives a controller a boot that nothing names. The old boot's states stay on their way. */
inline reboot() {
	vehicle[v].follows = NOBODY;
	orphan(0);
	orphan(1);
	unname(0);
	unname(1);
	unname(SPARE)
}

proctype Machine(bit v) {
end:
	do
	:: d_step {
		restarts > 0 && begun && v >= 2 - RESTARTED ->
		printf("the controller of vehicle %d restarts\n", v);
		spend(restarts);
		reboot()
	}
	:: d_step {
		lifts > 0 && v < LIFTED && vehicle[v].place != GONE ->
		printf("vehicle %d is taken off the floor\n", v);
		spend(lifts);
		vehicle[v].place = GONE
	}
	:: d_step {
		vehicle[v].place == GONE ->
		printf("vehicle %d is put back in its bay, and its controller restarts\n", v);
		vehicle[v].place = BAY;
		vehicle[v].wasPutBack = GOAL == WORK_AGAIN && (LINK(0, v).ledger == GONE);
		reboot()
	}
	od
}

init {
	atomic {
		run Machine(0);
		run Machine(1);
		run Computer(0);
		run Talk(0, 0);
		run Talk(0, 1);
#if BOXES == 2
		run Computer(1);
		run Talk(1, 0);
		run Talk(1, 1)
#endif
	}
}
