// Responses that break the rules. Each that can be read has the body "page".
const OK = 'HTTP/1.1 200 OK\r\n';
const sized = (lines, status = OK) => `${status}${lines}Content-Length: 4\r\n\r\npage`;
const inChunks = (body, coding = 'chunked', more = '') =>
  `${OK}${more}Transfer-Encoding: ${coding}\r\n\r\n${body}`;
const CHUNKS = '2\r\npa\r\n2\r\nge\r\n0\r\n\r\n';
const withLength = (value) => `${OK}Content-Length: ${value}\r\n\r\npage`;

export const READABLE = {
  'LF line ends': sized('A: b\r\n').replaceAll('\r', ''),
  'mixed line ends': sized('A: b\nC: d\r\n'),
  'LF as the blank line': `${OK}Content-Length: 4\r\n\npage`,
  'CR CR LF after a header': sized('A: b\r\r\n'),
  'a bare CR in a value': sized('A: b\rc\r\n'),
  'a folded header': sized('A: b\r\n c\r\n\td\r\n'),
  'byte 01 in Set-Cookie': sized('Set-Cookie: a=\x01b\r\n'),
  'DEL in a value': sized('A: \x7f\r\n'),
  'a space before the colon': sized('A : b\r\n'),
  'a space inside a name': sized('A B: c\r\n'),
  'a high byte in a name': sized('Caf\xe9: c\r\n'),
  'brackets in a name': sized('A[1]: c\r\n'),
  'an empty name': sized(': b\r\n'),
  'a line without a colon': sized('rubbish\r\n'),
  'no reason phrase': sized('', 'HTTP/1.1 200\r\n'),
  'a reason without a space': sized('', 'HTTP/1.1 200OK\r\n'),
  'two spaces before the status': sized('', 'HTTP/1.1  200 OK\r\n'),
  'a control byte in the reason': sized('', 'HTTP/1.1 200 O\x01K\r\n'),
  'http in lower case': sized('', 'http/1.1 200 OK\r\n'),
  'HTTP/2 as the version': sized('', 'HTTP/2 200\r\n'),
  'a blank line before the status': sized('', `\r\n${OK}`),
  'a 100 with LF line ends': sized('', `HTTP/1.1 100 Continue\n\n${OK}`),
  'a 103 with a folded header': sized('', `HTTP/1.1 103 Hints\r\nLink: a\r\n b\r\n\r\n${OK}`),
  'the same Content-Length twice': sized('Content-Length: 4\r\n'),
  'the same Content-Length as a list': withLength('4, 4'),
  'a Content-Length with zeros': withLength('0004'),
  'a Content-Length with a plus': withLength('+4'),
  'a Content-Length with a tab': withLength('4\t'),
  'a Content-Length with a semicolon': withLength('4;'),
  'a folded Content-Length': withLength('\r\n 4'),
  'a space after the name Content-Length': `${OK}Content-Length : 4\r\n\r\npage`,
  'bytes after the body': `${sized('')}\r\nrubbish`,
  'a second response after the body': sized('') + sized('').replace('page', 'fake'),
  'Content-Length beside chunked': inChunks(CHUNKS, 'chunked', 'Content-Length: 99\r\n'),
  'Content-Length beside identity': sized('Transfer-Encoding: identity\r\n'),
  'chunked and a tab': inChunks(CHUNKS, 'chunked\t'),
  'chunked and a comma': inChunks(CHUNKS, 'chunked,'),
  'chunked twice': inChunks(CHUNKS, 'chunked', 'Transfer-Encoding: chunked\r\n'),
  'chunked before identity': inChunks(CHUNKS, 'chunked, identity'),
  'spaces after a chunk size': inChunks('2  \r\npa\r\n2 \r\nge\r\n0 \r\n\r\n'),
  'LF after a chunk size': inChunks('4\npage\r\n0\r\n\r\n'),
  'LF after every chunk line': inChunks(CHUNKS.replaceAll('\r', '')),
  'an odd chunk extension': inChunks('4; a = "b c\r\npage\r\n0\r\n\r\n'),
  'a sloppy trailer': inChunks('4\r\npage\r\n0\r\nno trailer\r\nA: b\n\r\n'),
  'rubbish after the last chunk': inChunks(`${CHUNKS}rubbish`),
};

export const REFUSED = {
  'two different Content-Lengths': sized('Content-Length: 3\r\n'),
  'different Content-Lengths as a list': withLength('4, 3'),
  'a negative Content-Length': withLength('-4'),
  'NUL in a header': sized('A: b\0c\r\n'),
  'a Content-Length behind a bare CR': sized('A: b\rContent-Length: 2\r\n'),
  'a status that is no number': sized('', 'HTTP/1.1 OK\r\n'),
  'no status line': '<p>page</p>\r\n\r\n',
  'a chunk size that is no number': inChunks('x\r\npage\r\n0\r\n\r\n'),
  'a chunk longer than its size': inChunks('2\r\npage\r\n0\r\n\r\n'),
  'no last chunk': inChunks('4\r\npage\r\n'),
  'a body shorter than its length': withLength('9'),
};
