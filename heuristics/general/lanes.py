"""Resources as lanes: each unit of capacity serves one step at a time, like a machine.

The search does not branch over lanes. A step either takes the first lane whose next user can still
be pushed far enough, or waits for a gap that pushes nobody. Lanes are dealt anew between slices of
the search, so that an early choice does not hold the steps back for ever.
"""

from blockshop.heuristics.general.network import ABSENT, Network, leave_lanes
from blockshop.heuristics.general.openings import fit_forward
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.instances.arrays import NEVER, IntArray

_LONGEST_WAIT = 2**44  # keeps weighted waits within 64 bits


@inline
def _seat_before(network: Network, index: int, follower: int) -> None:
    seats = network.seats
    seat = seats[index]
    seat.before, seat.after = seats[follower].before, follower
    seats[seat.before].after = seats[follower].before = index


@inline
def lane_head(network: Network, lane: int) -> int:
    """The sentinel seat at which a lane begins. The next index is the one at which it ends."""
    return len(network.seats) - 2 * (len(network.lane_entry) - lane)


@inner
def take_lanes(network: Network, step: int, waits: bool) -> int:
    """Seat a linked step, and raise its start to suit. Return how far it overlaps the next users,
    or -1 if it cannot start in time."""
    node, overlap = network.nodes[step], 0
    for _ in range(3):
        leave_lanes(network, step)
        overlap, is_settled = 0, True
        for index in range(node.first_seat, node.last_seat):
            follower, start, more = _best_place(network, step, index, waits)
            if follower < 0:
                return -1
            _seat_before(network, index, follower)
            is_settled &= index == node.first_seat or start == node.start
            node.start, overlap = start, max(overlap, more)
        if is_settled:  # else the earlier seats were chosen for an earlier time
            break
    return overlap


@inline
def _best_place(network: Network, step: int, index: int, waits: bool) -> tuple[int, int, int]:
    """The seat to go before, the step's start there, and its overlap with that seat's step."""
    nodes, seats, node = network.nodes, network.seats, network.nodes[step]
    machine = network.machines[node.machine]
    best, best_rank, best_idle = (-1, 0, 0), NEVER, NEVER
    for lane in range(seats[index].first_lane, seats[index].last_lane):
        seat, start, end = network.lane_entry[lane], -1, 0
        while seats[seat].step != step:
            free, seat = nodes[seats[seat].step].end, seats[seat].after
            user = nodes[seats[seat].step]
            if user.start != ABSENT and (user.end <= node.start or seats[seat].step == step):
                continue
            if max(free, node.start) > start:
                start, end = fit_forward(
                    network.openings, machine, max(free, node.start), node.duration
                )
            wait = node.wait_weight * min(start - node.start, _LONGEST_WAIT)
            if start > node.latest or wait > best_rank:
                break
            if end <= (user.start if waits else user.latest):
                overlap = max(0, end - user.start)
                rank = wait + overlap
                if rank < best_rank or (rank == best_rank and start - free < best_idle):
                    best, best_rank, best_idle = (seat, start, overlap), rank, start - free
                if not overlap:
                    break
            if user.start == ABSENT:
                break
    return best


@kernel
def deal_lanes(network: Network, by_start: IntArray) -> None:
    """Let these steps in turn take the lanes that have been free for longest."""
    nodes, seats = network.nodes, network.seats
    for lane in range(len(network.lane_entry)):
        head = network.lane_entry[lane] = lane_head(network, lane)
        seats[head].after, seats[head + 1].before = head + 1, head
    for step in by_start:
        for index in range(nodes[step].first_seat, nodes[step].last_seat):
            seat, best, least = seats[index], -1, ABSENT
            seat.before = seat.after = index
            for lane in range(seat.first_lane, seat.last_lane if nodes[step].duration else 0):
                last = lane_head(network, lane) + 1
                user = seats[seats[last].before].step
                if user != step and nodes[user].end < least:
                    best, least = last, nodes[user].end
            if best >= 0:
                _seat_before(network, index, best)
