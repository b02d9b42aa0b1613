/* The bounds, the switches and the state of the model. doc.go explains them. */

/* Bounds. A bound of ANY is never used up. */
#define ANY 255
#ifndef LIVES
#define LIVES ANY /* starts of a coordinator */
#endif
#ifndef RESTARTS
#define RESTARTS ANY /* restarts of a controller, apart from putting a vehicle back */
#endif
#ifndef LIFTS
#define LIFTS 0 /* times that a vehicle is taken off the floor */
#endif
#ifndef LIFTED
#define LIFTED 1 /* vehicles that may be taken off the floor */
#endif
#ifndef RESTARTED
#define RESTARTED 2 /* vehicles whose controller may restart; with 1, not the one that is lifted */
#endif
#ifndef BLIND
#define BLIND 0 /* vehicles that may echo a life before they report standing; chosen likewise */
#endif
#ifndef BOXES
#define BOXES 2 /* computers, each with its own store */
#endif
#ifndef AT_ONCE
#define AT_ONCE 2 /* coordinators that run at the same time */
#endif
#ifndef DELAY
#define DELAY 1 /* with 0, a state arrives at once or never */
#endif
#ifndef BACKUP
#define BACKUP NO_BACKUP
#endif
#ifndef ETCD
#define ETCD 0 /* with 1, the boxes share one store; there is then no backup */
#endif
#ifndef ORDERS
#define ORDERS 0 /* with 1 and ETCD, a life may acknowledge one order */
#endif
#define NO_BACKUP 0
#define FILE_COPY 1  /* may be restored on either box */
#define DISK_IMAGE 2 /* is rolled back on the box that it was taken from */

/* Switches. Each is on unless it is defined as 0. */
#ifndef WITNESS
#define WITNESS 1
#endif
#ifndef ROLLCALL
#define ROLLCALL 1
#endif
#ifndef STANDING
#define STANDING 1
#endif
#ifndef NEWCOMER_STANDING
#define NEWCOMER_STANDING 1
#endif
#ifndef PRESENCE
#define PRESENCE 1
#endif
#ifndef OWN_ADMISSIONS
#define OWN_ADMISSIONS 1
#endif
#ifndef COPY
#define COPY 1
#endif
#ifndef BLOCKS
#define BLOCKS 1
#endif
#ifndef MOMENT
#define MOMENT 1
#endif
#ifndef FENCE
#define FENCE 1
#endif
#ifndef IMAGE_ASSUMPTION
#define IMAGE_ASSUMPTION 1
#endif

/* A goal is something good that must be able to happen. Reaching it fails an assertion. */
#ifndef GOAL
#define GOAL NO_GOAL
#endif
#define NO_GOAL 0
#define TAKE_TURNS 1
#define PASS_SILENT 2
#define PASS_REMOVED 3
#define WORK_AGAIN 4
#define TAKE_OVER 5
#define PASS_FROZEN 6
#define WAKE 7

/* Where a vehicle is, or is said to be. */
#define UNKNOWN 0
#define BAY 1
#define LANE 2 /* it stands in the lane or holds it */
#define GONE 3

/* What a life has had from the boot that it talks to. */
#define NOTHING 0
#define ECHO 1
#define STAND 2

/* What the last region that a boot accepted says about a store. */
#define NEUTRAL 0 /* there is none, or it is of one of the store's ancestors */
#define OWN 1     /* it is of the store's own life, within the reserved numbers */
#define LATER 2   /* it is of the store's own life, after them */
#define FOREIGN 3 /* it is of a life that the store does not know */

/* What a life has made of the store on which it started. */
#define USELESS 0
#define UNPROVEN 1
#define VOUCHED 2

/* Whether a removal that is addressed to a life can be followed. */
#define NO_WORD 0
#define VALID 1
#define RESTORED 2 /* still valid, but the next position is a sign of life */

#define NOBODY 2 /* in place of a box: no life that is running */
#define SPARE 2  /* in place of a box: the backup or, with ETCD, the shared store */

typedef Vehicle {
	unsigned place : 2 = BAY;
	unsigned follows : 2 = NOBODY; /* the box whose life sent its last region */
	bit wasRemoved;                /* kept only without MOMENT */
	bit wasPutBack;                /* kept only for the goal WORK_AGAIN */
	bit hasDriven                  /* kept only for the goals */
}

/* All that concerns one life and one vehicle. */
typedef Link {
	/* The controller's side. */
	bit barred;            /* it has accepted a higher epoch */
	unsigned previous : 2; /* what its Previous says about the life's store */
	bit named;             /* that store names its boot as admitted */

	/* The state that is on its way. */
	bit inFlight;
	unsigned standsAt : 2; /* UNKNOWN unless it stands, under the latest lease number */
	bit sponsors;          /* it echoes a message sent after the other vehicle's first echo */
	bit answers;           /* it echoes a message of the second round of the roll call */

	/* The life's side. */
	bit current; /* the boot that the life talks to still runs */
	unsigned had : 2;
	unsigned ledger : 2;
	bit admitted;
	bit answered;  /* in the second round of the roll call */
	bit sponsored; /* an admitted boot has echoed a message sent after its first echo */
	unsigned word : 2;
	bit present;  /* the boot had echoed when the other vehicle was removed */
	bit inherited /* kept only without OWN_ADMISSIONS */
}

typedef Life {
	bit running;
	bit higher; /* than the other life that runs */
	unsigned trust : 2;
	bit owns;    /* the store: its records now follow the ledger */
	bit deposed; /* its lease in etcd has run out, which it does not know */
	bit late;    /* it has tried to write since */
	bit hasOrder
}

typedef Record {
	unsigned place : 2;
	bit named;        /* it names the running boot as admitted */
	unsigned last : 2 /* kept by the controller: its last region, as this store would see it */
}

typedef Store {
	bit filled;
	bit outdated; /* it is a backup, and the original was written since; no node can see this */
	bit ofLife;   /* it is a backup of the life that still runs on box 0 */
	unsigned author : 2 = NOBODY; /* with ETCD: the box whose running life wrote it */
	bit hasOrder
}

Vehicle vehicle[2];
Life life[2];
Link link[4];
Store store[3];
Record record[6];

bit begun;        /* the first life has started */
bit acknowledged; /* the order */
byte lives = LIVES;
byte restarts = RESTARTS;
byte lifts = LIFTS;

#define LINK(box, v) link[2 * (box) + (v)]
#define RECORD(box, v) record[2 * (box) + (v)]

inline spend(bound) {
	bound = (bound == ANY -> ANY : bound - 1)
}
