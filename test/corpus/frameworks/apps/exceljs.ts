import ExcelJS from 'exceljs';

const book = new ExcelJS.Workbook();
book.addWorksheet('Stock').addRows([
  ['milk', 2],
  ['tea', 5],
]);
const copy = await new ExcelJS.Workbook().xlsx.load(await book.xlsx.writeBuffer());
console.log(copy.getWorksheet('Stock').getSheetValues());
