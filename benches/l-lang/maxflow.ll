// The greatest flow through n layered networks of 600 junctions, by Dinic's method.
let n = args.0;
let layers = 20;
let width = 30;
let source = layers * width;
let sink = source + 1;

fun next (seed) { seed * 16807 % 2147483647 }

fun filled (count, value) { fun constant (i) { value } map (constant, range (0, count)) }

// Each junction has a list of pipes. A pipe is (to, room, index of the opposite pipe at the other end).
let TO = 0;
let ROOM = 1;
let BACK = 2;

fun connect (network, from, to, room) {
    let forward = (to, room, len (network.to));
    let backward = (from, 0, len (network.from));
    let network.from = network.from @ [forward];
    let network.to = network.to @ [backward];
    network
}

fun build (seed) {
    fun lay ((network, seed), k) {
        let from = floor (k / 4);
        let to = (floor (from / width) + 1) * width + seed % width;
        (connect (network, from, to, 1 + floor (seed / 100) % 50), next seed)
    }
    fun ends (network, i) {
        connect (connect (network, source, i, 1000), source - 1 - i, sink, 1000)
    }
    let inner = fold (lay, (filled (sink + 1, []), seed), range (0, 4 * (layers - 1) * width));
    fold (ends, inner.0, range (0, width))
}

// How many pipes with room lie between the source and each junction, or -1.
fun levels_of (network) {
    fun spread (levels, queue) {
        if (len queue == 0) { levels } {
            let at = queue.0;
            fun visit ((levels, queue), (to, room, back)) {
                if ((room > 0) * (levels.to < 0)) {
                    let levels.to = levels.at + 1;
                    (levels, queue @ [to])
                } { (levels, queue) }
            }
            spread (fold (visit, (levels, tail queue), network.at))
        }
    }
    let levels = filled (len network, -1);
    let levels.source = 0;
    spread (levels, [source])
}

// Sends what it can along one path. `tried` counts the pipes of each junction that lead nowhere.
fun send (network, tried, levels, at, most) {
    let i = tried.at;
    switch
    | at == sink            -> { (network, tried, most) }
    | i == len (network.at) -> { (network, tried, 0) }
    | 1 -> {
        let pipe = network.at.i;
        let is_open = (pipe.ROOM > 0) * (levels.(pipe.TO) == levels.at + 1);
        let sent = if (is_open) {
            send (network, tried, levels, pipe.TO, min (most, pipe.ROOM))
        } {
            (network, tried, 0)
        };
        let network = sent.0;
        let tried = sent.1;
        if (sent.2 > 0) {
            let network.at.i.ROOM = pipe.ROOM - sent.2;
            let network.(pipe.TO).(pipe.BACK).ROOM = network.(pipe.TO).(pipe.BACK).ROOM + sent.2;
            (network, tried, sent.2)
        } {
            let tried.at = i + 1;
            send (network, tried, levels, at, most)
        }
    }
    end
}

fun saturate (network, tried, levels, flow) {
    let sent = send (network, tried, levels, source, 1000000);
    if (sent.2 == 0) { (sent.0, flow) } { saturate (sent.0, sent.1, levels, flow + sent.2) }
}

fun greatest_flow (network, flow) {
    let levels = levels_of network;
    if (levels.sink < 0) {
        flow
    } {
        greatest_flow (saturate (network, filled (len network, 0), levels, flow))
    }
}

fun add_flow (total, k) { total + greatest_flow (build (next (k + 1)), 0) }

print (fold (add_flow, 0, range (0, n)));
