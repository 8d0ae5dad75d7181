// What the program shares with gnomon. The classes Xdp* in io.gnomon.core.serve hold the other side of each layout.
// The loader makes the maps, and links each extern below to the map of its name.
#pragma once

#include <linux/types.h>

typedef __u8 u8;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;

enum {
  RECORDS = 4,
  OWN_REQUEST_BITS = 11,
  SKETCH_REGISTERS = 2048,
  RATE_SETS = 1 << 16,
  NETWORK_RATE_SETS = 1 << 13,
  HEAVY_SETS = 256,
  WAYS = 4,
};

// The time of one kind of listener, as a straight line over the boot clock. Times are in NTP's units of 2^-32 s, and
// rates are in 2^-32 of those for each nanosecond.
struct served_time {
  u64 time;
  u64 time_rate;
  u64 dispersion;
  u64 dispersion_rate;
  u64 first_word;  // Leap indicator, stratum, precision and root delay, each in its place in a reply.
  u64 reference_id;
  u64 reference_time;
  u64 unused;
};

// XdpClock writes these in turn.
struct clock_record {
  u64 boot_nanos;     // When it was written.
  u64 life_nanos;     // For how long it holds; 0 while gnomon has no time to give.
  u64 renewal_nanos;  // From what age a worker should be woken to replace it.
  u64 local_nanos;    // gnomon's local clock, which the rate limit and the lists of clients go by.
  u64 local_rate;
  u64 minute;  // Whole minutes and hours of the local clock.
  u64 hour;
  u64 unused;
  struct served_time times[2];  // Plain, and smeared.
};

// Who is counted: each client, and each IPv4 /24 or IPv6 /48.
enum grouping { CLIENTS, NETWORKS, GROUPINGS };

// All processors read this. They write only to a client's own buckets, and to a register that grows.
struct shared {
  u64 latest_record;
  u64 hash_key[2];
  u64 network_addend;
  u64 network_multiplier;
  u64 unused[3];
  struct clock_record records[RECORDS];
  u8 own_requests[1 << OWN_REQUEST_BITS];
  u64 sketches[GROUPINGS][2][SKETCH_REGISTERS];
  u64 buckets[RATE_SETS][WAYS];
  u64 network_buckets[NETWORK_RATE_SETS][WAYS];
};

enum outcome { SERVED, RATE_KISS, RATE_LIMITED, DENIED_KISS, DENIED, OUTCOMES };

struct heavy_client {
  u64 client;
  u32 junk;  // None: the program passes it up.
  u32 requests;
  u32 limited;
  u32 denied;
  u64 since_nanos;
};

// One for each processor, which alone writes it.
struct processor {
  u64 outcomes[OUTCOMES];
  u64 families[2];  // IPv4, and IPv6.
  u64 next_wake_nanos;
  u64 versions[4];  // 1 to 4.
  u64 refusals;     // Since the last that was answered all the same.
  u64 extra_gap;
  u64 has_kissed;
  u64 unused;
  struct heavy_client heaviest[GROUPINGS][2][HEAVY_SETS][WAYS];
};

// Where a request is sent, as the frame has it. IPv4 is mapped into ::ffff:0:0/96.
struct destination {
  u64 address[2];
  u8 hardware_address[6];
  u16 port;
  u64 vlan;
};

// The rules for one destination.
struct listener {
  u64 cost_ticks;
  u64 burst;
  u64 leak_cost_ticks;
  u64 smears;
  u64 sends_kisses;
  __s64 least_poll;
  u64 denial_code;         // 0 for silence.
  u64 network_cost_ticks;  // 0 for no limit.
  u64 network_burst;
  u64 traffic_class;  // The DSCP, above the two bits of ECN.
};

// The access lists and the exemptions give each network these bits.
enum { ADMITTED = 1, RATE_APPLIES = 2 };

struct network {
  u32 prefix_length;
  u32 address[4];
};

struct map;

extern struct shared shared;
extern struct map processors;     // A processor's number to struct processor.
extern struct map listeners;      // struct destination to struct listener.
extern struct map ipv4_networks;  // struct network to the bits of the longest match.
extern struct map ipv6_networks;
