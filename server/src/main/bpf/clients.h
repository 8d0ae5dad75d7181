// The rate limit and the counts of clients. Each function does what the Java class that it names does, on the same
// memory or on a table of the same form.
#pragma once

#include <bpf/bpf_helpers.h>
#include <stdbool.h>

#include "memory.h"

enum { TICK_SHIFT = 10, SKEW_TICKS = 1 << 23, LEAST_GAP = 16, GAP_SPREAD = 32, LEAK_BURST = 16 };

#define TIME_MASK ((1ull << 44) - 1)
#define NANOS_PER_MINUTE 60000000000ull
#define GOLDEN_RATIO 0x9e3779b97f4a7c15ull

// A client, or its network.
struct sender {
  enum grouping grouping;
  u64 name;
  u64 hash;
};

static __always_inline u64 rotate(u64 word, int bits) { return word << bits | word >> (64 - bits); }

// ClientHash: SipHash-2-4 of one word.
static __always_inline u64 hash_client(u64 client) {
  u64 v0 = shared.hash_key[0] ^ 0x736f6d6570736575, v1 = shared.hash_key[1] ^ 0x646f72616e646f6d;
  u64 v2 = shared.hash_key[0] ^ 0x6c7967656e657261, v3 = shared.hash_key[1] ^ 0x7465646279746573;
#pragma clang loop unroll(full)
  for (int pair = 0; pair < 4; pair++) {
    u64 block = pair == 0 ? client : pair == 1 ? 8ull << 56 : 0;
    v3 ^= block;
    v2 ^= pair == 2 ? 0xff : 0;
#pragma clang loop unroll(full)
    for (int round = 0; round < 2; round++) {
      v0 += v1;
      v2 += v3;
      v1 = rotate(v1, 13) ^ v0;
      v3 = rotate(v3, 16) ^ v2;
      v0 = rotate(v0, 32) + v3;
      v2 += v1;
      v1 = rotate(v1, 17) ^ v2;
      v3 = rotate(v3, 21) ^ v0;
      v2 = rotate(v2, 32);
    }
    v0 ^= block;
  }
  return v0 ^ v1 ^ v2 ^ v3;
}

static __always_inline struct sender network_of(u64 client, bool is_ipv6) {
  u64 network = client & (is_ipv6 ? ~0xffffull : ~0xffull);
  u64 hash = (network + shared.network_addend) * shared.network_multiplier;
  hash = (hash ^ hash >> 32) * GOLDEN_RATIO;
  hash = (hash ^ hash >> 29) * GOLDEN_RATIO;
  return (struct sender){NETWORKS, network, hash ^ hash >> 32};
}

static __always_inline struct heavy_client *heavy_set(struct processor *own, struct sender sender, u64 minute) {
  return own->heaviest[sender.grouping][minute % 2][(sender.hash >> 16) % HEAVY_SETS];
}

static __always_inline u64 *sketch_register(struct sender sender, u64 hour) {
  return &shared.sketches[sender.grouping][hour % 2][sender.hash % SKETCH_REGISTERS];
}

static __always_inline u64 *bucket_set(enum grouping grouping, u64 hash) {
  return grouping == CLIENTS ? shared.buckets[hash % RATE_SETS] : shared.network_buckets[hash % NETWORK_RATE_SETS];
}

// Reads a sender's entries and drops the values, so that the cache misses overlap with each other and with what
// follows.
static __always_inline void prefetch_entries(struct processor *own, struct sender sender,
                                             const struct clock_record *record) {
  volatile struct heavy_client *heavy = heavy_set(own, sender, record->minute);
  (void)*(volatile u64 *)bucket_set(sender.grouping, sender.hash);
  (void)heavy[0].client;
  (void)heavy[WAYS - 1].client;
  (void)*(volatile u64 *)sketch_register(sender, record->hour);
}

// RateLimitTable: adds one request to the sender's bucket, unless that would take it past its limit.
static __always_inline bool try_add(enum grouping grouping, u64 hash, u64 now_ticks, u64 cost, u64 limit) {
  u64 *set = bucket_set(grouping, hash);
  u64 tag = hash & ~TIME_MASK;
  // A program may not loop for ever. A request that loses the race for its bucket twice goes uncharged.
  for (int attempt = 0; attempt < 2; attempt++) {
    u64 *place = set, entry = 0, least = ~0ull, level = cost;
#pragma clang loop unroll(full)
    for (int way = 0; way < WAYS; way++) {
      u64 candidate = *(volatile u64 *)&set[way];
      u64 candidate_level = (candidate - now_ticks) & TIME_MASK;
      if (candidate_level > limit + SKEW_TICKS || candidate == 0) candidate_level = 0;
      bool is_known = (candidate & ~TIME_MASK) == tag;
      if (is_known || candidate_level < least) place = &set[way], entry = candidate, least = candidate_level;
      if (is_known) {
        level += candidate_level;
        break;
      }
    }
    if (level > limit) return false;
    if (__sync_val_compare_and_swap(place, entry, tag | ((now_ticks + level) & TIME_MASK)) == entry) break;
  }
  return true;
}

// RateLimiter: of the requests over the limit, about one in 32 is answered, with a kiss and with the time by turns.
static __always_inline enum outcome judge_rate(struct processor *own, const struct listener *rules, u64 hash,
                                               u64 local_nanos) {
  u64 now_ticks = local_nanos >> TICK_SHIFT;
  if (try_add(CLIENTS, hash, now_ticks, rules->cost_ticks, rules->cost_ticks * rules->burst)) return SERVED;
  if (++own->refusals < LEAST_GAP + own->extra_gap) return RATE_LIMITED;
  own->refusals = 0;
  own->extra_gap = bpf_get_prandom_u32() % GAP_SPREAD;
  if (!try_add(CLIENTS, ~hash, now_ticks, rules->leak_cost_ticks, rules->leak_cost_ticks * LEAK_BURST))
    return RATE_LIMITED;
  own->has_kissed = !own->has_kissed && rules->sends_kisses;
  return own->has_kissed ? RATE_KISS : SERVED;
}

static __always_inline bool network_allows(const struct listener *rules, u64 hash, u64 local_nanos) {
  u64 cost = rules->network_cost_ticks;
  return cost == 0 || try_add(NETWORKS, hash, local_nanos >> TICK_SHIFT, cost, cost * rules->network_burst);
}

// HeavyClients. Nobody empties a table when its turn comes again: an entry from an earlier minute counts as free.
static __always_inline void count_heavy(struct processor *own, struct sender sender, enum outcome outcome, u64 minute,
                                        u64 local_nanos) {
  bool is_denied = outcome >= DENIED_KISS, is_limited = outcome != SERVED && !is_denied;
  struct heavy_client *set = heavy_set(own, sender, minute), *lightest = set;
  u64 least = ~0ull;
#pragma clang loop unroll(full)
  for (int way = 0; way < WAYS; way++) {
    u64 requests = set[way].since_nanos >= minute * NANOS_PER_MINUTE ? set[way].requests : 0;
    if (set[way].client == sender.name && requests > 0) {
      set[way].requests++;
      set[way].limited += is_limited;
      set[way].denied += is_denied;
      return;
    }
    if (requests < least) lightest = &set[way], least = requests;
  }
  *lightest = (struct heavy_client){sender.name, 0, 1, is_limited, is_denied, local_nanos};
}

// DistinctClients. A register holds the hour, and the complement of the least hash in that hour. It only grows, and
// soon stops, so the processors can share it. A lost race costs an estimate nothing that matters.
static __always_inline void count_distinct(struct sender sender, u64 hour) {
  u64 value = hour << 32 | ~sender.hash >> 32;
  if (value > *sketch_register(sender, hour)) *sketch_register(sender, hour) = value;
}
