-- Dissects the captures of `retrolan sniff` and `retrolan sim`.
-- luacheck: read globals Proto ProtoField DissectorTable Pref base wtap

local omninet = Proto("omninet", "Corvus Omninet")
omninet.prefs.ack_marker = Pref.uint("Acknowledgement marker", 0x50, "As in retrolan config")
omninet.prefs.sync_marker = Pref.uint("Sync marker", 0xFE, "As in retrolan config")

local replies = {
    [0x00] = "ACK", [0x81] = "NAK, data too long", [0x82] = "NAK, socket inactive",
    [0x83] = "NAK, control length", [0xC0] = "Echo reply",
}
local opcodes = {
    [0x02] = "read 256", [0x12] = "read 128", [0x22] = "read 256", [0x32] = "read 512",
    [0x03] = "write 256", [0x13] = "write 128", [0x23] = "write 256", [0x33] = "write 512",
    [0x0B] = "semaphore", [0x10] = "drive parameters", [0x14] = "firmware boot block",
    [0x1A] = "semaphore table or pipe", [0x34] = "active user", [0x44] = "boot block",
    [0xFF] = "discovery",
}

local fields = {
    destination = ProtoField.uint8("omninet.dst", "Destination"),
    source = ProtoField.uint8("omninet.src", "Source"),
    socket = ProtoField.uint8("omninet.socket", "Socket", base.HEX),
    retries = ProtoField.uint8("omninet.retries", "Retry count"),
    parity = ProtoField.uint8("omninet.parity", "Parity"),
    padding = ProtoField.bytes("omninet.padding", "Padding"),
    control = ProtoField.bytes("omninet.control", "Control"),
    data = ProtoField.bytes("omninet.data", "Data"),
    code = ProtoField.uint8("omninet.code", "Reply", base.HEX, replies),
    crc_ok = ProtoField.bool("omninet.crc_ok", "CRC is right"),
    opcode = ProtoField.uint8("omninet.opcode", "Drive command", base.HEX, opcodes),
    drive = ProtoField.uint8("omninet.drive", "Drive"),
    sector = ProtoField.uint32("omninet.sector", "Sector"),
    status = ProtoField.uint8("omninet.status", "Drive status", base.HEX),
}
omninet.fields = fields

-- Wireshark's Lua versions share no bit operators, so the CRC is kept as sixteen flags.
-- `taps` are the places, from 1 at the low end, that the polynomial feeds besides the highest.
local function crc_remainder(bytes, start, taps)
    local register = {}
    for place = 1, 16 do register[place] = math.floor(start / 2 ^ (place - 1)) % 2 == 1 end
    for offset = 0, bytes:len() - 1 do
        local byte = bytes:get_index(offset)
        for _ = 1, 8 do
            local feedback = table.remove(register, 1) ~= (byte % 2 == 1)
            byte = math.floor(byte / 2)
            register[16] = feedback
            for _, tap in ipairs(taps) do register[tap] = register[tap] ~= feedback end
        end
    end
    local remainder = 0
    for place = 16, 1, -1 do remainder = remainder * 2 + (register[place] and 1 or 0) end
    return remainder
end

local function crc_is_right(frame)
    return crc_remainder(frame, 0xFFFF, { 4, 11 }) == 0xF0B8
end

local function constellation(tree, socket, control, data)
    if socket ~= 0xB0 then return "" end
    if control and control:len() == 3 then
        tree:add(fields.status, control(2, 1))
        return string.format(": result %02X", control(2, 1):uint())
    elseif not control and data and data:raw() == "GO" then
        return ": go"
    elseif not (control and control:len() == 4 and data) then
        return ""
    end
    local opcode = data(0, 1):uint()
    tree:add(fields.opcode, data(0, 1))
    local text = ": " .. (opcodes[opcode] or "unknown command")
    if data:len() == 4 and opcodes[opcode] and (opcode % 16 == 2 or opcode % 16 == 3) then
        local drive = data(1, 1):bitfield(4, 4)
        local sector = data(1, 1):bitfield(0, 4) * 65536 + data(2, 2):le_uint()
        tree:add(fields.drive, data(1, 1), drive)
        tree:add(fields.sector, data(1, 3), sector)
        text = string.format("%s, drive %d, sector %d", text, drive, sector)
    end
    return text
end

local function message(packet, tree)
    local data_length, control_length = packet(6, 2):uint(), packet(8, 1):uint()
    local padding_length = packet:len() - 9 - control_length - data_length
    if padding_length < 0 then return "Message with false lengths" end
    tree:add(fields.socket, packet(3, 1))
    tree:add(fields.retries, packet(4, 1))
    tree:add(fields.parity, packet(5, 1))
    local offset = 9
    local function part(field, length)
        if length == 0 then return nil end
        local range = packet(offset, length)
        offset = offset + length
        tree:add(field, range)
        return range
    end
    part(fields.padding, padding_length)
    local control = part(fields.control, control_length)
    local data = part(fields.data, data_length)
    local socket = packet(3, 1):uint()
    return string.format("Message to socket %02X", socket) .. constellation(tree, socket, control, data)
end

local function dissect(packet, columns, tree)
    local first, second = packet(0, 1):uint(), packet(1, 1):uint()
    if packet:len() == 4 and first == omninet.prefs.ack_marker then
        tree:add(fields.code, packet(1, 1))
        local whom = packet(3, 1):uint() - 0x80
        if whom >= 0 then
            tree:add(fields.destination, packet(3, 1), whom)
            columns.dst = tostring(whom)
        end
        return replies[second] or "Unknown reply"
    end
    tree:add(fields.source, packet(1, 1))
    columns.src = tostring(second)
    if packet:len() < 9 and first == omninet.prefs.sync_marker then return "Sync" end
    tree:add(fields.destination, packet(0, 1))
    columns.dst = first == 0xFF and "all" or tostring(first)
    return packet:len() < 9 and "Echo" or message(packet, tree)
end

function omninet.dissector(frame, info, root)
    local tree = root:add(omninet, frame())
    local is_good = crc_is_right(frame:bytes())
    tree:add(fields.crc_ok, is_good)
    info.cols.protocol = "Omninet"
    if not is_good then
        info.cols.info = "Damaged frame"
    elseif frame:len() < 5 or frame(2, 1):uint() ~= 0xA5 then
        info.cols.info = "Unknown packet"
    else
        info.cols.info = dissect(frame(0, frame:len() - 2), info.cols, tree)
    end
end

DissectorTable.get("wtap_encap"):add(wtap.USER0, omninet)

local edulan = Proto("edulan", "EDULAN")
local kinds = {
    [0x01] = "Mount", [0x02] = "Fetch", [0x03] = "Write", [0x04] = "Format", [0x05] = "Message",
    [0x06] = "Report", [0x41] = "Mounted", [0x42] = "Layout", [0x43] = "Sector", [0x44] = "Done",
    [0x45] = "Answer", [0x84] = "RTS", [0x85] = "CTS",
}
-- Each with its length.
local edulan_header = {
    { ProtoField.uint8("edulan.dst", "Destination"), 1 },
    { ProtoField.uint8("edulan.src", "Source"), 1 },
    { ProtoField.uint8("edulan.kind", "Kind", base.HEX, kinds), 1 },
    { ProtoField.uint8("edulan.sequence", "Sequence number"), 1 },
    { ProtoField.uint32("edulan.session", "Session", base.HEX), 4 },
    { ProtoField.uint32("edulan.medium", "Medium", base.HEX), 4 },
    { ProtoField.uint8("edulan.cylinder", "Cylinder"), 1 },
    { ProtoField.uint8("edulan.side", "Side"), 1 },
    { ProtoField.uint8("edulan.index", "Index"), 1 },
    { ProtoField.uint8("edulan.flags", "Flags", base.HEX), 1 },
}
local edulan_fields = {
    body = ProtoField.bytes("edulan.body", "Body"),
    crc_ok = ProtoField.bool("edulan.crc_ok", "CRC is right"),
}
for place, entry in ipairs(edulan_header) do edulan_fields["header" .. place] = entry[1] end
edulan.fields = edulan_fields

function edulan.dissector(frame, info, root)
    local tree = root:add(edulan, frame())
    local is_good, length = crc_is_right(frame:bytes()), frame:len() - 2
    tree:add(edulan_fields.crc_ok, is_good)
    info.cols.protocol = "EDULAN"
    if not is_good or (length ~= 3 and length < 16) then
        info.cols.info = is_good and "Unknown packet" or "Damaged frame"
        return
    end
    local offset = 0
    for _, entry in ipairs(edulan_header) do
        if offset < length then tree:add_le(entry[1], frame(offset, entry[2])) end
        offset = offset + entry[2]
    end
    if length > offset then tree:add(edulan_fields.body, frame(offset, length - offset)) end
    info.cols.dst, info.cols.src = tostring(frame(0, 1):uint()), tostring(frame(1, 1):uint())
    info.cols.info = kinds[frame(2, 1):uint()] or "Unknown packet"
end

DissectorTable.get("wtap_encap"):add(wtap.USER1, edulan)

local hinet = Proto("hinet", "DMS HiNet")
-- Each with its length.
local hinet_commands = {
    [0x10] = { "Who", 1 }, [0x11] = { "Read 128", 8 }, [0x12] = { "Write", 8 }, [0x13] = { "Login", 20 },
    [0x14] = { "Start spool", 2 }, [0x15] = { "Read 1024", 8 }, [0x16] = { "End spool", 2 },
    [0x17] = { "Assign", 15 }, [0x18] = { "Hog", 1 }, [0x19] = { "Lock", 15 }, [0x1A] = { "Unlock", 15 },
    [0x1B] = { "Clear locks", 1 }, [0x1C] = { "Spool", 8 }, [0x1D] = { "HD status", 1 },
    [0x1E] = { "Date and time", 1 }, [0x1F] = { "Logout", 2 }, [0x20] = { "Write mode", 6 },
    [0x21] = { "Net info", 1 },
}
local hinet_messages = {
    A = "Acknowledge", D = "Data acknowledge", H = "Hog granted", M = "Go ahead", N = "No login heard",
    O = "Denied", P = "Poll", S = "Status acknowledge", U = "Poll prime", V = "Poll prime accepted",
    W = "Poll prime refused",
}
local hinet_fields = {
    user = ProtoField.uint8("hinet.user", "To user"),
    command = ProtoField.uint8("hinet.command", "Command", base.HEX),
    source = ProtoField.uint8("hinet.src", "From user"),
    partition = ProtoField.uint8("hinet.partition", "Partition"),
    track = ProtoField.uint16("hinet.track", "Track"),
    sector = ProtoField.uint8("hinet.sector", "Sector"),
    volume = ProtoField.uint8("hinet.volume", "Volume", base.DEC, nil, 0x7F),
    data = ProtoField.bytes("hinet.data", "Data"),
    crc_ok = ProtoField.bool("hinet.crc_ok", "CRC is right"),
}
hinet.fields = hinet_fields

function hinet.dissector(frame, info, root)
    local tree = root:add(hinet, frame())
    local is_good, length = crc_is_right(frame:bytes()), frame:len() - 3
    tree:add(hinet_fields.crc_ok, is_good)
    info.cols.protocol = "HiNet"
    if not is_good or length < 1 then
        info.cols.info = is_good and "Unknown packet" or "Damaged frame"
        return
    end
    local user, data = frame(0, 1):uint(), frame(1, length)
    tree:add(hinet_fields.user, frame(0, 1))
    info.cols.dst = tostring(user)
    local command = (user == 0 or user == 252) and hinet_commands[data(0, 1):uint()]
    if not command or command[2] ~= length then
        tree:add(hinet_fields.data, data)
        info.cols.info = hinet_messages[data:raw()] or "Data"
        return
    end
    tree:add(hinet_fields.command, data(0, 1))
    info.cols.info = command[1]
    if length == 8 then
        tree:add(hinet_fields.source, data(2, 1))
        tree:add(hinet_fields.partition, data(3, 1))
        tree:add_le(hinet_fields.track, data(4, 2))
        tree:add(hinet_fields.sector, data(6, 1))
        tree:add(hinet_fields.volume, data(7, 1))
    elseif length > 1 then
        tree:add(hinet_fields.data, data(1))
    end
end

DissectorTable.get("wtap_encap"):add(wtap.USER3, hinet)

local cluster = Proto("cluster", "IBM PC Cluster")
cluster.prefs.count_high_first = Pref.bool("Byte count is high-first", false, "As in retrolan config")
cluster.prefs.crc_high_first = Pref.bool("CRC is high-first", false, "As in retrolan config")
cluster.prefs.crc_start = Pref.uint("CRC start value", 0, "As in retrolan config")

local cluster_types = {
    [0x04] = "Connect", [0x10] = "Acknowledge", [0x16] = "Not Connected", [0x17] = "Frame Reject",
    [0x18] = "Bad Error", [0x19] = "Duplicate Address", [0x1A] = "Are You There", [0x21] = "Initializing",
    [0x45] = "Broadcast", [0x82] = "Virtual Disk", [0x83] = "Information",
}
-- By frame type, first byte and length. Any other data may start with the same byte by chance.
local function cluster_message(control, data)
    local kind, length = data(0, 1):uint(), data:len()
    if control == 0x45 and length == 3 then
        return ({ [0x90] = "diagnostic request", [0x91] = "IPL request" })[kind]
    elseif control ~= 0x83 then
        return nil
    elseif length == 4 then
        return ({ [0x92] = "IPL offer", [0x93] = "IPL block request" })[kind]
    elseif kind == 0x94 and length >= 6 and length <= 518 then
        return "IPL block " .. data(4, 2):le_uint()
    elseif (kind == 0xA0 and length == 7) or (kind == 0xA1 and length == 519) then
        return (kind == 0xA0 and "read" or "write") .. " sector " .. data(3, 4):le_uint()
    end
end

local cluster_fields = {
    destination = ProtoField.uint8("cluster.dst", "Destination"),
    source = ProtoField.uint8("cluster.src", "Source"),
    token = ProtoField.uint8("cluster.token", "Transmit window token"),
    control = ProtoField.uint8("cluster.control", "Control", base.HEX, cluster_types),
    sequence = ProtoField.uint8("cluster.sequence", "Sequence", base.HEX),
    count = ProtoField.uint16("cluster.count", "Byte count"),
    data = ProtoField.bytes("cluster.data", "Data"),
    crc_ok = ProtoField.bool("cluster.crc_ok", "CRCs are right"),
}
cluster.fields = cluster_fields

local function cluster_field_is_right(frame, offset, length)
    if frame:len() < offset + length + 2 then return false end
    local sent = frame(offset + length, 2)
    return crc_remainder(frame(offset, length):bytes(), cluster.prefs.crc_start, { 1, 14 })
        == (cluster.prefs.crc_high_first and sent:uint() or sent:le_uint())
end

local function dissect_cluster(frame, columns, tree)
    if not cluster_field_is_right(frame, 0, 7) then return nil end
    for offset, name in ipairs({ "destination", "source", "token", "control", "sequence" }) do
        tree:add(cluster_fields[name], frame(offset - 1, 1))
    end
    local destination, control = frame(0, 1):uint(), frame(3, 1):uint()
    columns.src, columns.dst = tostring(frame(1, 1):uint()), destination == 0xFF and "all" or tostring(destination)
    local count = cluster.prefs.count_high_first and frame(5, 2):uint() or frame(5, 2):le_uint()
    tree:add(cluster_fields.count, frame(5, 2), count)
    local name = cluster_types[control] or "Unknown type"
    if count == 0 then return name end
    if not cluster_field_is_right(frame, 9, count) then return nil end
    tree:add(cluster_fields.data, frame(9, count))
    return name .. ": " .. (cluster_message(control, frame(9, count)) or count .. " bytes")
end

function cluster.dissector(frame, info, root)
    local tree = root:add(cluster, frame())
    local summary = dissect_cluster(frame, info.cols, tree)
    tree:add(cluster_fields.crc_ok, summary ~= nil)
    info.cols.protocol, info.cols.info = "Cluster", summary or "Damaged frame"
end

DissectorTable.get("wtap_encap"):add(wtap.USER2, cluster)

local exos = Proto("exos", "Enterprise EXOS")
local exos_fields = {
    destination = ProtoField.uint8("exos.dst", "Destination", base.DEC, nil, 0x3F),
    source = ProtoField.uint8("exos.src", "Source", base.DEC, nil, 0x3F),
    kind = ProtoField.uint8("exos.type", "Type", base.HEX),
    count = ProtoField.uint16("exos.count", "Byte count"),
    data = ProtoField.bytes("exos.data", "Data"),
    crc_ok = ProtoField.bool("exos.crc_ok", "CRC is right"),
}
exos.fields = exos_fields

-- The ROM's register shifts the other way from crc_remainder's.
local function exos_crc(data)
    local remainder, mirrored = crc_remainder(data:bytes(), 0, { 4, 11 }), 0
    for _ = 1, 16 do
        remainder, mirrored = math.floor(remainder / 2), mirrored * 2 + remainder % 2
    end
    return mirrored
end

local function dissect_exos(frame, columns, tree)
    local offset = 0
    while frame:len() >= offset + 4 and frame(offset, 4):uint() == frame(0, 4):uint() do
        offset = offset + 4
    end
    if offset < 8 or frame:len() < offset + 3 then return "Damaged header" end
    local function byte(place) return frame(place, 1):uint() end
    if byte(offset) + byte(1) ~= 0xFF or byte(offset + 1) + byte(offset + 2) ~= 0xFF then
        return "Damaged header"
    end
    for place, name in ipairs({ "destination", "source", "kind" }) do
        tree:add(exos_fields[name], frame(place, 1))
    end
    columns.src = tostring(byte(2) % 64)
    columns.dst = byte(1) == 0x40 and "all" or tostring(byte(1) % 64)
    local ending = byte(3) % 128 >= 64 and ", end of file" or byte(3) % 64 >= 32 and ", end of record" or ""
    if byte(3) % 2 == 0 then return "No data" .. ending end

    local count, start = (byte(offset + 2) - 1) % 256 + 1, offset + 3
    tree:add(exos_fields.count, frame(offset + 2, 1), count)
    if frame:len() == start then return "Header without its data" end
    if frame:len() < start + count + 2 then return "Data cut short" end
    local is_good = exos_crc(frame(start, count)) == frame(start + count, 2):le_uint()
    tree:add(exos_fields.data, frame(start, count))
    tree:add(exos_fields.crc_ok, is_good)
    return is_good and "Data" .. ending or "Bad CRC"
end

function exos.dissector(frame, info, root)
    info.cols.protocol = "EXOS"
    info.cols.info = dissect_exos(frame, info.cols, root:add(exos, frame()))
end

DissectorTable.get("wtap_encap"):add(wtap.USER4, exos)
