<worksheet><si><t>id</t></si><si><r><t>z_x000D_</t></r></si><cols><col min="4" max="4" hidden="1"/></cols><sheetData>
<row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>date</t></is></c><c r="C1" t="s"><v>1</v></c></row>
<row r="2"><c r="A2" t="str"><v>A</v></c><c r="B2" s="1"><v>46000.5</v></c><c r="C2"><f>1+1</f><v>2</v></c></row>
<row r="3" hidden="1"><c r="B3" s="1"><v>46100</v></c><c r="C3"><v>2.001</v></c><c><f>C3</f></c></row>
</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></worksheet>
