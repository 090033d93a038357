describe('sum', () => it('adds', () => expect(1 + 2).toBe(3)));
