-- Registers a protocol for each kind, and leads datagrams and the frames of TCP streams to their layouts.

local TCP = 2
local MOST_TITLES = 6
local protocols = {}

local function note(pinfo, text)
    local info = pinfo.cols.info
    info:set(pinfo.private.atolab and "; " .. text or text)
    info:fence()
    pinfo.private.atolab = "noted"
end

local function dissect(protocol, layout, tvb, pinfo, root)
    local reader, tree = new_reader(tvb, pinfo, protocol), root:add(protocol.proto, tvb())
    local through, problem = pcall(layout, reader, {}, tree)
    local extra = floor((reader.size - reader.at) / 8)
    if not through then
        if type(problem) ~= "table" then error(problem, 0) end
        tree:add_proto_expert_info(protocol.malformed, problem.message)
    elseif extra > 0 then
        complain(reader, tree, "end of packet", reader.at, format("%d more byte%s after it", extra, extra > 1 and "s" or ""))
    end
    if protocol.listed then
        pinfo.cols.protocol = protocol.kind
        local titles = table.concat(reader.titles, ", ", 1, min(#reader.titles, MOST_TITLES))
        note(pinfo, titles .. ((reader.marked or not through) and " [invalid]" or ""))
    end
    local carried, opaque = protocol.carried, reader.opaque
    if through and carried and opaque and opaque.at % 8 == 0 then
        dissect(protocols[carried.kind], carried.layout, covering(reader, opaque.at, opaque.bits):tvb(), pinfo, root)
    end
end

local function dissect_stream(protocol, layout, framing, tvb, pinfo, root)
    local function size(buffer, _, offset)
        local opening = { bytes = buffer:raw(offset, framing.telling_bytes) }
        local stated = number_of(word_at(opening, framing.offset, framing.bits, framing.swapped))
        local bytes = floor(((stated + framing.uncounted) * framing.unit + 7) / 8)
        local possible = bytes >= framing.telling_bytes and stated <= framing.largest
        return possible and bytes or buffer:len() - offset
    end
    dissect_tcp_pdus(tvb, root, framing.telling_bytes, size, function(frame)
        local header, ale = framing.header_bytes, framing.ale
        if ale then
            dissect(protocols.ale, ale.layout, frame(0, header):tvb(), pinfo, root)
            local kind_of_frame = frame(ale.type_byte, 1):uint()
            if kind_of_frame ~= ale.data then
                pinfo.cols.protocol = "ALE"
                note(pinfo, ale.types[kind_of_frame] or "[invalid]")
                return frame:len()
            end
        end
        dissect(protocol, layout, frame(header, frame:len() - header):tvb(), pinfo, root)
        return frame:len()
    end, true)
end

local function choices(names)
    local entries = { { 1, "as generated for the port", 0 } }
    for index, name in ipairs(names) do entries[index + 1] = { index + 1, name, index } end
    return entries
end

local function listen(protocol)
    local proto, names = protocol.proto, {}
    for index, variant in ipairs(protocol.variants) do names[index] = variant.name end
    proto.prefs.layout = Pref.enum("Version or profile", 0, "The layout of the packets", choices(names), false)
    proto.prefs.framing = Pref.enum("Framing over TCP", 0, "How a stream is cut", choices(protocol.framings), false)
    function proto.dissector(tvb, pinfo, root)
        local service = protocol.ports[pinfo.match_uint] or protocol.default
        local variant = protocol.variants[proto.prefs.layout] or protocol.variants[service.variant]
        local framing = variant.framings[protocol.framings[proto.prefs.framing] or service.framing]
        if pinfo.port_type == TCP then
            dissect_stream(protocol, variant.layout, framing or variant.framings.length16, tvb, pinfo, root)
        else
            dissect(protocol, variant.layout, tvb, pinfo, root)
        end
        return tvb:len()
    end
    for _, name in ipairs({ "udp.port", "tcp.port" }) do
        local ports = DissectorTable.get(name)
        ports:add_for_decode_as(proto)
        for port in pairs(protocol.ports) do ports:add(port, proto) end
    end
end

local function register(protocol)
    local name = protocol.name
    protocol.proto = Proto(name, protocol.summary)
    protocol.proto.fields = protocol.fields
    protocol.invalid = ProtoExpert.new(name .. ".invalid", "Invalid value", expert.group.PROTOCOL, expert.severity.WARN)
    protocol.malformed = ProtoExpert.new(name .. ".malformed", "Unreadable", expert.group.MALFORMED, expert.severity.ERROR)
    protocol.proto.experts = { protocol.invalid, protocol.malformed }
    protocol.listed = protocol.variants ~= nil
    if protocol.listed then listen(protocol) end
    protocols[protocol.kind] = protocol
end
