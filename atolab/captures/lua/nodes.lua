-- A member of a layout is a function of the reader, the scope and the tree.
-- Arithmetic stands for shifts, so that this runs on Lua 5.2 and 5.4 alike.

local floor, min, max, format = math.floor, math.min, math.max, string.format

local function new_reader(tvb, pinfo, proto)
    local size = 8 * tvb:len()
    return {
        tvb = tvb, pinfo = pinfo, proto = proto, bytes = size > 0 and tvb:raw() or "",
        at = 0, size = size, frame = { start = 0, stop = size }, titles = {},
    }
end

local function covering(reader, at, bits)
    local first = floor(at / 8)
    return reader.tvb(first, floor((at + bits + 7) / 8) - first)
end

local function fail(name, at, cause)
    error({ message = format("%s at bit %d: %s", name, at, cause) }, 0)
end

local function complain(reader, item, name, at, cause)
    item:add_proto_expert_info(reader.proto.invalid, format("%s at bit %d: %s", name, at, cause))
    reader.marked = true
end

local function need(reader, bits, name)
    local left = reader.size - reader.at
    if bits > left then fail(name, reader.at, format("the data ends: %d bits needed, %d left", bits, left)) end
end

local function bits_of(number, shift, bits)
    return floor(floor(number / 2 ^ shift) % 2 ^ bits)
end

-- Exact up to 32 bits.
local function number_at(reader, at, bits)
    local number = 0.0
    for index = floor(at / 8) + 1, floor((at + bits + 7) / 8) do
        number = number * 256 + reader.bytes:byte(index)
    end
    return bits_of(number, -(at + bits) % 8, bits)
end

-- The bits as a string, filled with zeros on the right.
local function octets_at(reader, at, bits)
    if at % 8 == 0 and bits % 8 == 0 then return reader.bytes:sub(floor(at / 8) + 1, floor((at + bits) / 8)) end
    local octets = {}
    for offset = 0, bits - 1, 8 do
        local taken = min(8, bits - offset)
        octets[#octets + 1] = string.char(floor(number_at(reader, at + offset, taken) * 2 ^ (8 - taken)))
    end
    return table.concat(octets)
end

-- A word of any width as a string, most significant byte first.
local function word_at(reader, at, bits, swapped)
    local odd = bits % 8
    local word = (odd > 0 and string.char(number_at(reader, at, odd)) or "") .. octets_at(reader, at + odd, bits - odd)
    return swapped and word:reverse() or word
end

local function number_of(word)
    local number = 0.0
    for index = 1, #word do number = number * 256 + word:byte(index) end
    return floor(number)
end

-- ISO 8859-1 as UTF-8, with control characters spelt out.
local function as_text(octets)
    return (octets:gsub("[^ -~]", function(character)
        local code = character:byte()
        if code < 160 then return format("\\x%02x", code) end
        return string.char(192 + floor(code / 64), 128 + code % 64)
    end))
end

local function add_bytes(reader, tree, field, at, octets)
    return tree:add(field, reader.tvb(floor(at / 8), #octets), octets)
end

local say = {}

function say.quantity(step, offset, unit)
    return function(raw) return format("%.10g %s", raw * step + offset, unit) end
end

function say.scaled(steps, unit)
    return function(raw, scope)
        while scope and not scope.Q_SCALE do scope = scope._ end
        local step = scope and steps[scope.Q_SCALE]
        return step and format("%.10g %s", raw * step, unit)
    end
end

function say.parts(template, widths)
    return function(raw)
        local index, shift = 0, 0
        for _, width in ipairs(widths) do shift = shift + width end
        return (template:gsub("{}", function()
            index = index + 1
            shift = shift - widths[index]
            return format("%d", bits_of(raw, shift, widths[index]))
        end))
    end
end

function say.printed(template, step)
    return function(raw) return format(template, raw * step) end
end

function say.digits(places, prefix)
    return function(raw) return prefix .. format("%0" .. places .. "x", raw):gsub("f", "") end
end

function say.clock(suffix)
    return function(raw) return format("%02d:%02d:%02d%s", floor(raw / 3600), floor(raw / 60) % 60, raw % 60, suffix) end
end

function say.day(first_day)
    return function(raw) return os.date("!%Y-%m-%d", (first_day + raw) * 86400) end
end

local function is_legal(variable, raw)
    if not variable.legal then return true end
    for _, span in ipairs(variable.legal) do
        if span[1] <= raw and raw <= span[2] then return true end
    end
    return false
end

local function add_number(reader, tree, variable, at, raw, word)
    local range = covering(reader, at, variable.bits)
    if variable.bits <= 32 then return tree:add(variable.field, range, raw) end
    if variable.bits > 64 then return add_bytes(reader, tree, variable.field, at, word) end
    local high, low = number_of(word:sub(1, -5)), number_of(word:sub(-4))
    if not variable.signed then return tree:add(variable.field, range, UInt64(low, high)) end
    if raw < 0 then high = floor(high + 2 ^ 32 - 2 ^ (variable.bits - 32)) end
    return tree:add(variable.field, range, Int64(low, high))
end

local function show(reader, scope, tree, variable, at, raw, word)
    local item = add_number(reader, tree, variable, at, raw, word)
    if not is_legal(variable, raw) then
        item:append_text(" (spare)")
        complain(reader, item, variable.label, at, format("%.0f is a spare value", raw))
        return item
    end
    local words = variable.names and variable.names[raw]
    if not words and variable.say and variable.bits <= 52 then words = variable.say(raw, scope) end
    if words and words ~= "" then item:append_text(" (" .. words .. ")") end
    return item
end

local function read(reader, scope, tree, variable)
    local at, bits, word, raw = reader.at, variable.bits
    need(reader, bits, variable.label)
    if bits > 32 or variable.swapped then word = word_at(reader, at, bits, variable.swapped) end
    raw = word and number_of(word) or number_at(reader, at, bits)
    if variable.signed and number_at(reader, at + (variable.swapped and bits - 8 or 0), 1) == 1 then
        raw = floor(raw - 2 ^ bits)
    end
    reader.at = at + bits
    return raw, show(reader, scope, tree, variable, at, raw, word), at
end

local function each(members, reader, scope, tree)
    for _, member in ipairs(members) do member(reader, scope, tree) end
end

-- Calls `fill` with a branch of the tree that then spans what it has read.
local function branch(reader, tree, title, fill)
    local first = floor(reader.at / 8)
    local inner = tree:add(reader.tvb(first, 0), title)
    fill(inner)
    inner:set_len(floor((reader.at + 7) / 8) - first)
end

local node = {}

function node.variable(key, variable)
    return function(reader, scope, tree) scope[key] = read(reader, scope, tree, variable) end
end

function node.constant(variable, due)
    return function(reader, scope, tree)
        local raw, item, at = read(reader, scope, tree, variable)
        if raw ~= due then complain(reader, item, variable.label, at, format("must be %.0f, not %.0f", due, raw)) end
    end
end

function node.length(variable, unit, uncounted)
    local units = unit == 1 and "bits" or "bytes"
    return function(reader, scope, tree)
        local frame, stated, item, at = reader.frame, read(reader, scope, tree, variable)
        local function object(ending, found)
            complain(reader, item, variable.label, at, format("says %.0f %s, but " .. ending, stated, units, found))
        end
        local stop = frame.start + (stated + uncounted) * unit
        if stop > frame.stop then
            return object("only %d are there", floor((frame.stop - frame.start) / unit) - uncounted)
        end
        frame.stop = stop
        frame.close = function()
            local taken = math.ceil((reader.at - frame.start) / unit) - uncounted
            if taken ~= stated then object("the content takes %d", taken) end
            reader.at = max(stop, reader.at)
        end
    end
end

local function mirrored(number, bits)
    local mirror = 0
    for shift = 0, bits - 1 do mirror = mirror * 2 + bits_of(number, shift, 1) end
    return mirror
end

-- Up to 32 bits. The register is kept at the top of a word.
local function crc_of(octets, bits, polynomial, initial, reflected, final_xor)
    local register, feedback = bit.lshift(initial, 32 - bits), bit.lshift(polynomial, 32 - bits)
    for index = 1, #octets do
        local byte = octets:byte(index)
        register = bit.bxor(register, bit.lshift(reflected and mirrored(byte, 8) or byte, 24))
        for _ = 1, 8 do
            register = bit.bxor(bit.lshift(register, 1), bit.rshift(register, 31) == 1 and feedback or 0)
        end
    end
    local crc = bits_of(register % 2 ^ 32, 32 - bits, bits)
    return floor(bit.bxor(reflected and mirrored(crc, bits) or crc, final_xor) % 2 ^ 32)
end

function node.crc(variable, polynomial, initial, reflected, final_xor)
    return function(reader, scope, tree)
        local found, item, at = read(reader, scope, tree, variable)
        if variable.bits > 32 then return end
        local covered = octets_at(reader, reader.frame.start, at - reader.frame.start)
        local due = crc_of(covered, variable.bits, polynomial, initial, reflected, final_xor)
        if found ~= due then
            complain(reader, item, variable.label, at, format("is 0x%x, but the data gives 0x%x", found, due))
        end
    end
end

-- `members` are { key, variable }, from the most significant down.
function node.bitset(label, bits, swapped, members)
    return function(reader, scope, tree)
        need(reader, bits, label)
        local set, offset = { bytes = word_at(reader, reader.at, bits, swapped) }, -bits % 8
        for _, member in ipairs(members) do
            local key, variable = member[1], member[2]
            local word = word_at(set, offset, variable.bits)
            scope[key] = number_of(word)
            show(reader, scope, tree, variable, reader.at, scope[key], word)
            offset, reader.at = offset + variable.bits, reader.at + variable.bits
        end
    end
end

-- `size` is a number of bytes, or the variable that counts them.
function node.text(label, field, size)
    return function(reader, scope, tree)
        local padded = type(size) == "number"
        local bits = 8 * (padded and size or read(reader, scope, tree, size))
        need(reader, bits, label)
        local octets = octets_at(reader, reader.at, bits)
        if padded then octets = octets:match("^.*[^\0]") or "" end
        if bits > 0 then tree:add(field, covering(reader, reader.at, bits), as_text(octets)) end
        reader.at = reader.at + bits
    end
end

function node.opaque(key, field, trailer, whole_bytes)
    return function(reader, _, tree)
        local at = reader.at
        local bits = reader.frame.stop - trailer - at
        if bits < 0 or (whole_bytes and bits % 8 > 0) then
            fail(key, at, format("the packet's length leaves %d bits for it", bits))
        end
        if bits == 0 then return end
        local item = add_bytes(reader, tree, field, at, octets_at(reader, at, bits))
        if bits % 8 > 0 then item:append_text(format(" (%d bits)", bits)) end
        reader.opaque, reader.at = { at = at, bits = bits }, at + bits
    end
end

function node.filler()
    return function(reader) reader.used, reader.at = reader.at, max(reader.at, reader.frame.stop) end
end

function node.when(holds, members, otherwise)
    return function(reader, scope, tree) each(holds(scope) and members or otherwise, reader, scope, tree) end
end

local function record(title, members, reader, scope, tree)
    branch(reader, tree, title, function(inner) each(members, reader, { _ = scope }, inner) end)
end

function node.record(key, members)
    return function(reader, scope, tree) record(key, members, reader, scope, tree) end
end

-- So many entries come `before` the count.
function node.list(key, before, count, members)
    return function(reader, scope, tree)
        local function entries(first, last)
            for index = first, last do record(format("%s[%d]", key, index), members, reader, scope, tree) end
        end
        entries(0, before - 1)
        entries(before, before + read(reader, scope, tree, count) - 1)
    end
end

function node.packet(title, members)
    return function(reader, scope, tree)
        local outer = reader.frame
        reader.frame = { start = reader.at, stop = outer.stop }
        reader.titles[#reader.titles + 1] = title
        branch(reader, tree, title, function(inner)
            each(members, reader, { _ = scope }, inner)
            if reader.frame.close then reader.frame.close() end
        end)
        reader.frame = outer
    end
end

local function peek(reader, choice)
    need(reader, choice.offset + choice.bits, choice.label)
    return number_of(word_at(reader, reader.at + choice.offset, choice.bits, choice.swapped))
end

function node.one_of(choice)
    return function(reader, scope, tree)
        local number = peek(reader, choice)
        local packet = choice.packets[number] or (not choice.excluded[number] and choice.unknown)
        if not packet then
            local at, cause = reader.at + choice.offset, format("%.0f %s", number, choice.refusal)
            packet = choice.tolerated[number] or fail(choice.label, at, cause)
            complain(reader, tree, choice.label, at, cause)
        end
        packet(reader, scope, tree)
    end
end

function node.series(choice, last_number, end_marker)
    local packet = node.one_of(choice)
    return function(reader, scope, tree)
        if last_number then
            while peek(reader, choice) ~= last_number do packet(reader, scope, tree) end
            read(reader, scope, tree, end_marker)
        else
            while reader.frame.stop - reader.at >= 8 do packet(reader, scope, tree) end
        end
    end
end
