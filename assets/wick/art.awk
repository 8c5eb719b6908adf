# Turns art.txt into a C header: a TILE_ constant for each picture, and the bytes of all tiles.

function finish_picture(    top, column, y, x, shade, low, high) {
    for (top = 0; top < rows; top += 8) {
        for (column = 1; column <= columns; column++) {
            for (y = top; y < top + 8; y++) {
                low = high = 0
                for (x = 1; x <= 8; x++) {
                    shade = index("-+#", substr(cell[y, column] "........", x, 1))
                    low = low * 2 + shade % 2
                    high = high * 2 + int(shade / 2)
                }
                bytes = bytes low "," high ","
            }
            bytes = bytes " \\\n"
            tiles++
        }
    }
    rows = 0
    split("", cell)
}

/^;/ || NF == 0 { next }
$1 == "=" { finish_picture(); print "#define TILE_" $2, tiles + 0; next }
{
    columns = NF
    for (column = 1; column <= NF; column++) cell[rows + 0, column] = $column
    rows++
}
END { finish_picture(); print "#define TILE_BYTES " bytes }
