-- Shaped telegrams (SUBSET-036 4.3) and balise groups. Bits are arrays here, in the order of transmission.

local function bit_array(reader, at, count)
    local bits = {}
    for index = 1, count do bits[index] = number_at(reader, at + index - 1, 1) end
    return bits
end

local function joined(bits, first, count)
    local number = 0
    for index = first, first + count - 1 do number = number * 2 + bits[index] end
    return number
end

local function as_tvb(bits, name)
    local digits, padded = {}, setmetatable(bits, { __index = function() return 0 end })
    for first = 1, #bits, 8 do digits[#digits + 1] = format("%02x", joined(padded, first, 8)) end
    return ByteArray.new(table.concat(digits)):tvb(name)
end

-- `exponents` are those of the divisor, the highest first.
local function remainder(bits, exponents)
    local rest, degree = { table.unpack(bits) }, exponents[1]
    for first = 1, #rest - degree do
        if rest[first] == 1 then
            for _, exponent in ipairs(exponents) do
                rest[first + degree - exponent] = 1 - rest[first + degree - exponent]
            end
        end
    end
    return { table.unpack(rest, #rest - degree + 1) }
end

-- The telegram from its first bit on, the right way up; or nil and why not.
local function received(reader, form, shaping)
    local bits, telegram = bit_array(reader, reader.at, form.bits), {}
    if table.concat(remainder(bits, form.g)):find("1") then
        return nil, format("the parity check of the %s format fails", form.name)
    end
    local rotation = form.rotations[joined(remainder(bits, form.f), 1, form.f[1])]
    if not rotation then return nil, "they do not tell where the telegram starts" end
    for index = 0, form.bits - 1 do telegram[(index + rotation) % form.bits + 1] = bits[index + 1] end
    local control = form.bits - shaping.tail_bits + 1
    if telegram[control] == 1 then
        for index = 1, form.bits do telegram[index] = 1 - telegram[index] end
    end
    for first = 1, form.bits, 11 do
        if not shaping.blocks[joined(telegram, first, 11)] then return nil, "a word is not in the alphabet" end
    end
    if joined(telegram, control, 3) ~= 1 then return nil, "the control bits mark an unknown telegram format" end
    return telegram
end

-- 4.3.2.2 and 4.3.2.3, backwards.
local function user_bits(telegram, form, shaping)
    local scrambling = joined(telegram, form.bits - shaping.tail_bits + 4, 12)
    local state, blocks, user = bit.tobit(shaping.multiplier * scrambling % 2 ^ 32), {}, {}
    for first = 1, form.bits - shaping.tail_bits, 11 do
        local scrambled, block = shaping.blocks[joined(telegram, first, 11)], 0
        for shift = 9, 0, -1 do
            local sent = bits_of(scrambled, shift, 1)
            block = block * 2 + (sent + bit.rshift(state, 31)) % 2
            state = bit.bxor(bit.lshift(state, 1), sent * shaping.feedback)
        end
        blocks[#blocks + 1] = block
        if #blocks > 1 then blocks[1] = (blocks[1] - block) % 1024 end
    end
    for _, block in ipairs(blocks) do
        for shift = 9, 0, -1 do user[#user + 1] = bits_of(block, shift, 1) end
    end
    return user
end

local function read_apart(reader, tvb, at, members, tree)
    local inner = new_reader(tvb, reader.pinfo, reader.proto)
    inner.at, inner.titles = at, reader.titles
    each(members, inner, {}, tree)
    reader.marked = reader.marked or inner.marked
    return inner
end

local function read_shaped(reader, tree, form, shaping, layout)
    local telegram, cause = received(reader, form, shaping)
    if not telegram then return cause end
    read_apart(reader, as_tvb(user_bits(telegram, form, shaping), "User bits"), 0, { layout }, tree)
    read_apart(reader, as_tvb(telegram, "Telegram as sent"), form.bits - shaping.tail_bits, shaping.tail, tree)
    reader.at = reader.at + 8 * form.bytes
end

function node.shaped(shaping, layout)
    return function(reader, _, tree)
        for _, form in ipairs(shaping.forms) do
            if reader.size == 8 * form.bytes then
                local cause = read_shaped(reader, tree, form, shaping, layout)
                return cause and fail("check bits", 0, cause)
            end
        end
        fail("shaped data", 0, "one telegram takes 43 or 128 bytes")
    end
end

function node.group(shaping, layout)
    local function shaped(reader, tree)
        for _, form in ipairs(shaping.forms) do
            local fits = reader.size - reader.at >= 8 * form.bytes
            if fits and not read_shaped(reader, tree, form, shaping, layout) then return true end
        end
    end
    return function(reader, _, tree)
        repeat
            if not shaped(reader, tree) then
                need(reader, 8, "telegrams")
                local used = read_apart(reader, reader.tvb, reader.at, { layout }, tree).used
                -- What fills an unshaped telegram opens none.
                local following = reader.bytes:find("[^\0\255\192\252]", floor((used + 7) / 8) + 1)
                reader.at = following and 8 * (following - 1) or reader.size
            end
        until reader.at >= reader.size
    end
end
